from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

import numpy as np
from django.contrib.auth.base_user import AbstractBaseUser
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.core import packing
from billing.core.changes import Changes, chunks
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.metering import queries
from billing.metering.models import HourlySeries, MonthlyVolume
from offers.hours import MISSING, Hourly, Month

Row = TypeVar("Row", HourlySeries, MonthlyVolume)


class InvalidVolumeError(RefusedError):
    def __init__(self, eic: str, month: Month) -> None:
        super().__init__(
            _("A volume of %(eic)s in %(month)s is negative or too large to be true.")
            % {"eic": eic, "month": month}
        )


@transaction.atomic
def store_hourly(
    kind: str,
    series: Mapping[tuple[str, Month], Hourly],
    *,
    source: str,
    author: AbstractBaseUser | None = None,
) -> Changes:
    """Lay two rows of Wh, import and export, over what stands for each EIC and month. Counts those months.

    A `MISSING` hour keeps its stored value, and a month gets a new version only if something differs.
    """
    lock(f"hourly {kind}")
    changes = Changes()
    for month, standing in _standing(queries.hourly_series().filter(kind=kind), series):
        empty = np.stack([month.empty_series()] * 2)
        versions = []
        for eic, row in standing.items():
            given = series[eic, month].astype(np.int64, copy=False)
            if given.shape != empty.shape:
                raise ValueError(f"{eic} in {month} needs the shape {empty.shape}, not {given.shape}")
            stored = row.channels if row else empty
            merged = np.where(given == MISSING, stored, given)
            if np.array_equal(merged, stored):
                changes += Changes(unchanged=1)
                continue
            gaps = merged == MISSING
            known = np.where(gaps, 0, merged)
            if known.min() < 0 or known.max() > packing.LARGEST:
                raise InvalidVolumeError(eic, month)
            import_wh, export_wh = known.sum(axis=1).tolist()
            changes += Changes.of_one(existed=row is not None, differs=True)
            versions.append(
                HourlySeries(
                    kind=kind,
                    missing_hours=int(gaps.any(axis=0).sum()),
                    import_wh=import_wh,
                    export_wh=export_wh,
                    packed=packing.pack(*merged),
                    **_next_version(eic, month, row, source, author),
                )
            )
        HourlySeries.objects.bulk_create(versions)
    return changes


@transaction.atomic
def store_volumes(
    kind: str,
    volumes: Mapping[tuple[str, Month], int],
    *,
    source: str,
    author: AbstractBaseUser | None = None,
    holder: str = "",
) -> Changes:
    """Give each EIC's month whose Wh differ a new version."""
    lock(f"volumes {kind}")
    changes = Changes()
    for month, standing in _standing(queries.monthly_volumes().filter(kind=kind), volumes):
        versions = []
        for eic, row in standing.items():
            wh = volumes[eic, month]
            if not 0 <= wh <= packing.LARGEST * month.hours:
                raise InvalidVolumeError(eic, month)
            differs = row is None or row.wh != wh or (bool(holder) and row.holder not in ("", holder))
            changes += Changes.of_one(existed=row is not None, differs=differs)
            if differs:
                versions.append(
                    MonthlyVolume(
                        kind=kind, wh=wh, holder=holder, **_next_version(eic, month, row, source, author)
                    )
                )
        MonthlyVolume.objects.bulk_create(versions)
    return changes


def _standing(
    rows: QuerySet[Row], keys: Iterable[tuple[str, Month]]
) -> Iterator[tuple[Month, dict[str, Row | None]]]:
    """Chunks of one month's EICs, each with its row if it has one."""
    by_month = defaultdict(list)
    for eic, month in keys:
        by_month[month].append(eic)
    for month, eics in by_month.items():
        for chunk in chunks(eics):
            found = {row.eic: row for row in rows.filter(month=month, eic__in=chunk)}
            yield month, {eic: found.get(eic) for eic in chunk}


def _next_version(
    eic: str, month: Month, row: Row | None, source: str, author: AbstractBaseUser | None
) -> dict[str, object]:
    return {
        "eic": eic,
        "month": month,
        "version": row.version + 1 if row else 1,
        "source": source[:255],
        "author": author,
    }
