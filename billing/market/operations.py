from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from django.db import transaction
from django.utils.translation import gettext as _

from billing.core import formats, packing
from billing.core.changes import Changes
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.market import models, queries
from billing.market.plausibility import rate_faults
from offers.hours import MISSING, Hourly, Month
from offers.pricing import Emergency, RateKey


class InvalidFigureError(RefusedError):
    pass


class NewRate(NamedTuple):
    key: RateKey
    starts_on: date
    value: Decimal
    source: str = ""


@transaction.atomic
def store_prices(series: Mapping[Month, Hourly], *, source: str) -> Changes:
    """Lay day-ahead prices over those that stand: a `MISSING` hour keeps its stored price. Counts months."""
    lock("prices")
    standing = {row.month: row for row in queries.price_months().filter(month__in=list(series))}
    changes = Changes()
    for month, given in series.items():
        if given.shape != (month.hours,):
            raise ValueError(f"{month} has {month.hours} hours, and the prices have the shape {given.shape}")
        row = standing.get(month)
        stored = row.prices if row else month.empty_series()
        merged = np.where(given == MISSING, stored, given)
        if np.array_equal(merged, stored):
            changes += Changes(unchanged=1)
            continue
        try:
            packed = packing.pack(merged)
        except OverflowError:
            raise InvalidFigureError(_("A day-ahead price in %s is too large to be true.") % month) from None
        models.PriceMonth.objects.create(
            month=month,
            version=row.version + 1 if row else 1,
            packed=packed,
            missing_hours=int((merged == MISSING).sum()),
            source=source[:255],
        )
        changes += Changes.of_one(existed=row is not None, differs=True)
    return changes


@transaction.atomic
def store_rates(rates: Iterable[NewRate], *, keep_existing: bool = False) -> Changes:
    """Give each rate that differs a new version. With `keep_existing`, only add those never stored.

    Of two rates with one key and date, the later counts. A withdrawn one that comes back counts as added.
    """
    lock("rates")
    last = {(row.key, row.starts_on): row for row in queries.last_rate_versions()}
    changes = Changes()
    versions = []
    for identity, rate in {(rate.key, rate.starts_on): rate for rate in rates}.items():
        _check(rate)
        row = last.get(identity)
        is_absent = row is None or (row.is_withdrawn and not keep_existing)
        differs = is_absent or (row is not None and row.value != rate.value and not keep_existing)
        changes += Changes.of_one(existed=not is_absent, differs=differs)
        if differs:
            versions.append(
                models.Rate(
                    **rate.key._asdict(),
                    starts_on=rate.starts_on,
                    version=row.version + 1 if row else 1,
                    value=rate.value,
                    source=rate.source[:255],
                )
            )
    models.Rate.objects.bulk_create(versions, batch_size=1000)
    return changes


@transaction.atomic
def withdraw_rate(rate: models.Rate, *, ground: str) -> None:
    """Take a rate back by a new version, as if its date had never had one. What was issued keeps its pins."""
    lock("rates")
    if not queries.rates().filter(pk=rate.pk).exists():
        raise RefusedError(_("This value is already replaced or withdrawn."))
    models.Rate.objects.create(
        **rate.key._asdict(),
        starts_on=rate.starts_on,
        version=rate.version + 1,
        value=rate.value,
        is_withdrawn=True,
        source=ground[:255],
    )


def _check(rate: NewRate) -> None:
    for fault in rate_faults(rate.key, rate.starts_on, Decimal(rate.value)):
        raise InvalidFigureError(
            f"{models.RATE_KINDS[rate.key.kind]}, {formats.day(rate.starts_on)}, {rate.value}: {fault.cause}"
        )


@transaction.atomic
def store_emergencies(emergencies: Iterable[Emergency]) -> Changes:
    """Add emergencies, or set the end of those already known by the day of their announcement."""
    lock("emergencies")
    ends = dict(models.Emergency.objects.values_list("announced_on", "ended_on"))
    changes = Changes()
    for announced_on, ended_on in dict(emergencies).items():
        if ended_on is not None and ended_on < announced_on:
            raise InvalidFigureError(
                _("The emergency announced on %s ends before that day.") % formats.day(announced_on)
            )
        differs = announced_on not in ends or ends[announced_on] != ended_on
        changes += Changes.of_one(existed=announced_on in ends, differs=differs)
        if differs:
            models.Emergency.objects.update_or_create(
                announced_on=announced_on, defaults={"ended_on": ended_on}
            )
    return changes
