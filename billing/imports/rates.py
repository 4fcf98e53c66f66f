from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.core import codes, formats
from billing.imports import common, effects
from billing.imports.common import DSO, TRADE_ZONE, VOLTAGE_CLASS, Unique
from billing.imports.reports import Report, Upload, first_few
from billing.market.operations import NewRate, store_rates
from billing.market.plausibility import rate_faults
from billing.tables.columns import Choice, Column, Layout, Quantity
from billing.tables.problems import UnreadableError
from billing.tables.rows import Row, words
from offers.pricing import RateKey, RateKind, TradeZone

KIND = Column("kind", "вид|тип|показник|вид тарифу")
FROM = Column("from", "з|від|діє з|чинний з|дата|дата початку|початок", is_date=True)
VALUE = Column("value", "значення|ставка|тариф|ціна", Quantity.UAH_PER_MWH)
SOURCE = Column("source", "джерело|підстава")
LAYOUT = Layout((KIND, FROM, VALUE), (DSO, VOLTAGE_CLASS, TRADE_ZONE, SOURCE), keys=(KIND, FROM))
_COLUMNS = {"starts_on": FROM} | {each.name: each for each in (DSO, VOLTAGE_CLASS, TRADE_ZONE, VALUE)}

_UKRAINIAN = {
    RateKind.TRANSMISSION: "передача",
    RateKind.DISTRIBUTION: "розподіл",
    RateKind.HOUSEHOLD: "побутова ціна",
    RateKind.VAT: "ПДВ",
    RateKind.INCOME_TAX: "ПДФО",
    RateKind.MILITARY_LEVY: "військовий збір",
    RateKind.NBU_RATE: "облікова ставка",
    RateKind.UNIVERSAL: "універсальна послуга",
    RateKind.CPI: "індекс інфляції",
}
_kind = Choice({kind: f"{kind}|{_UKRAINIAN.get(kind, kind)}" for kind in RateKind})
#: A tariff below this many hryvnias per MWh was probably written per kWh.
_LEAST_LIKELY = 30
_MOST_LIKELY = 30_000


def read(upload: Upload) -> Callable[[], Report]:
    table = upload.table(LAYOUT)
    values: Unique[tuple[RateKey, date], Decimal] = Unique()
    rates, doubts = [], []
    for row in table:
        with row:
            rate = _rate(row, upload.name)
            key = rate.key
            values.put((key, rate.starts_on), rate.value, row, VALUE)
            rates.append(rate)
            if not key.kind.is_percent and 0 < rate.value < _LEAST_LIKELY:
                doubts.append(
                    _("Row %(row)d: %(value)s UAH/MWh is very low. Check that it is not a price per kWh.")
                    % {"row": row.number, "value": formats.number(rate.value)}
                )
            if rate.value > _MOST_LIKELY:
                doubts.append(
                    _("Row %(row)d: %(value)s UAH/MWh is very high. Check its decimal mark.")
                    % {"row": row.number, "value": formats.number(rate.value)}
                )
    table.finish()

    def store() -> Report:
        differences, closed = effects.of_rates(rates)
        warnings = [*table.warnings, *first_few(doubts)]
        return Report(store_rates(rates), warnings, differences=first_few(differences), closed_months=closed)

    return store


def _rate(row: Row, file_name: str) -> NewRate:
    table = row.table
    key = RateKey(
        row.read(KIND, _kind),
        row.optional(DSO, codes.edrpou) or "",
        row.optional(VOLTAGE_CLASS, common.voltage_class) or 0,
        row.optional(TRADE_ZONE, common.trade_zone) or TradeZone.IPS,
    )

    def day_or_month(text: str) -> date:
        try:
            return table.dates.month(text).first_day
        except UnreadableError:
            return table.dates.day(text)

    def figure(text: str) -> Decimal:
        if key.kind.is_percent:
            return table.numbers(text.removesuffix("%"))
        return table.numbers(text).scaleb(table.shifts[VALUE])

    starts_on, value = row.read(FROM, day_or_month), row.read(VALUE, figure)
    for field, cause in rate_faults(key, starts_on, value):
        row.refuse(_COLUMNS[field], cause)
    return NewRate(key, starts_on, value, row.optional(SOURCE, words(255)) or file_name)
