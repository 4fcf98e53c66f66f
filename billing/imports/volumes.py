"""Monthly volumes: those read from group «б» meters, and those that consumers declare."""

from collections.abc import Callable
from functools import partial

from django.utils.translation import gettext as _

from billing.core import codes, formats, packing
from billing.imports import effects
from billing.imports.common import EIC, Unique, require_month, unknown_sites
from billing.imports.reports import Report, Upload, first_few
from billing.metering import queries
from billing.metering.models import MonthlyVolume
from billing.metering.operations import store_volumes
from billing.tables.columns import Column, Layout, Quantity
from offers import units
from offers.hours import Month

MONTH = Column("month", "місяць|період|розрахунковий місяць|розрахунковий період", is_date=True)
KWH = Column(
    "kwh", "volume|обсяг|споживання|відбір|обсяг споживання|заявлений обсяг|фактичний обсяг", Quantity.KWH
)
LAYOUT = Layout((EIC, MONTH, KWH), keys=(EIC, MONTH))
#: For a file whose month is given with it.
UNDATED_LAYOUT = Layout((EIC, KWH), (MONTH,), keys=(EIC, MONTH))


def _read(kind: str, upload: Upload) -> Callable[[], Report]:
    table = upload.table(UNDATED_LAYOUT if upload.month else LAYOUT)
    volumes: Unique[tuple[str, Month], int] = Unique()
    for row in table:
        with row:
            eic = row.read(EIC, codes.eic)
            month = (
                upload.month if upload.month and not row.cell(MONTH) else row.read(MONTH, table.dates.month)
            )
            require_month(row, MONTH, month, upload.month)
            kwh = row.read(KWH, row.figure(KWH, places=3, most=packing.LARGEST * month.hours // 1000))
            volumes.put((eic, month), units.whole(kwh, 3), row, KWH)
    table.finish()

    def store() -> Report:
        given = volumes.values
        rows = queries.monthly_volumes().filter(kind=kind, month__in={month for _eic, month in given})
        stored = {(eic, month): wh for eic, month, wh in rows.values_list("eic", "month", "wh").iterator()}
        touched = [key for key, wh in given.items() if stored.get(key) != wh]
        differences = (
            f"{key[0]}, {formats.month_name(key[1])}: {formats.kwh(stored[key])} → {formats.kwh(given[key])}"
            for key in touched
            if key in stored
        )
        understood = effects.sites(sorted({eic for eic, _month in given}))
        understood[_("Volume, kWh, in all")] = formats.kwh(sum(given.values()))
        changes = store_volumes(kind, volumes.values, source=upload.name, author=upload.author)
        unknown = unknown_sites(eic for eic, _month in volumes.values)
        return Report(
            changes,
            [*table.warnings, *first_few(unknown)],
            understood,
            differences=first_few(differences),
            closed_months=effects.closed_months(touched),
        )

    return store


read_actual = partial(_read, MonthlyVolume.Kind.ACTUAL)
read_declared = partial(_read, MonthlyVolume.Kind.DECLARED)
