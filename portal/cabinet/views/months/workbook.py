"""A month as a spreadsheet: the sums, the lines, the days, and each hour of each site."""

from decimal import Decimal

from django.utils.translation import gettext as _

from billing.settlements.breakdown import SiteHour, break_down
from billing.tables.writing import Cell, Sheet, write_xlsx
from offers.pricing import LineKind
from offers.units import hryvnias, kilo, price_per_kwh
from portal.cabinet import lines
from portal.cabinet.views.months import sums
from portal.cabinet.views.months.reading import Reading
from portal.cabinet.views.months.wording import MARKS, hour_name

_PRICE_PARTS = [LineKind.ENERGY, LineKind.MARGIN, LineKind.TRANSMISSION, LineKind.DISTRIBUTION]


def xlsx(reading: Reading) -> bytes:
    sheets = {_("Result"): _result(reading), _("Lines"): _lines(reading)}
    if reading.metered:
        breakdown = break_down(reading.reckoning.explanation)
        sheets[_("By day")] = (
            [_("Day"), _("Import, kWh"), _("Export, kWh"), _("Import, UAH"), _("Export, UAH")],
            [
                [
                    day.day,
                    *map(kilo, (day.imported, day.exported)),
                    *map(hryvnias, (day.import_amount, day.export_amount)),
                ]
                for day in breakdown.days
            ],
        )
        rows = [_hour(reading, cell) for cell in breakdown.cells]
        sheets[_("By hour")] = _hour_header(), rows
    return write_xlsx(sheets)


def _result(reading: Reading) -> Sheet:
    reckoning = reading.reckoning
    total = _("The month’s result") if reckoning.settlement else _("Estimate, not a bill")
    rows = [*sums.steps(reckoning), sums.Step(total, reckoning.result.balance)]
    return [_("For what"), _("Sum, UAH")], [[label, hryvnias(amount)] for label, amount in rows]


def _lines(reading: Reading) -> Sheet:
    groups = lines.by_site(reading.addresses, [*reading.reckoning.supplied, *reading.reckoning.bought])
    return (
        ["EIC", _("Address"), _("For what"), _("Volume, kWh"), _("Price, UAH/kWh"), _("Sum, UAH")],
        [
            [group.eic, group.address, label, kilo(item.wh), item.price, hryvnias(item.amount)]
            for group in groups
            for label, item in group.lines
        ],
    )


def _hour_header() -> list[str]:
    per_kwh = _("UAH/kWh")
    return [
        *("EIC", _("Day"), "№", _("Hour")),
        *(_("Import by the meter, kWh"), _("Export by the meter, kWh"), _("Import, kWh"), _("Export, kWh")),
        f"{_('Day-ahead price')}, {per_kwh}",
        *(f"{lines.KINDS[kind]}, {per_kwh}" for kind in _PRICE_PARTS),
        *(_("Import, UAH"), f"{_('Export price')}, {per_kwh}", f"{_('Above the export limit')}, {_('kWh')}"),
        *(f"{_('Forecast of export')}, {_('kWh')}", "K", _("Export, UAH"), _("Worth a look")),
    ]


def _hour(reading: Reading, cell: SiteHour) -> list[Cell]:
    def price(value: int | None) -> Decimal | None:
        return None if value is None else price_per_kwh(value)

    return [
        *(cell.eic, *reading.month.locate(cell.position), hour_name(reading.month, cell.position)),
        *map(kilo, (cell.raw_import, cell.raw_export, cell.imported, cell.exported)),
        price(cell.day_ahead),
        *(price(sum(part.price for part in cell.parts if part.key.kind is kind)) for kind in _PRICE_PARTS),
        *(hryvnias(cell.import_amount), price(cell.export_price), kilo(cell.above_limit)),
        None if cell.forecast is None else kilo(cell.forecast),
        cell.k,
        hryvnias(cell.export_amount),
        "; ".join(str(MARKS[mark]) for mark in cell.marks),
    ]
