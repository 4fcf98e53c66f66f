from collections.abc import Callable
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.core import codes, formats
from billing.imports import common
from billing.imports.common import DSO, TRADE_ZONE, VOLTAGE_CLASS, Unique
from billing.imports.reports import Report, Upload, first_few
from billing.market.operations import NewRate, store_rates
from billing.tables.columns import Choice, Column, Layout, Quantity
from billing.tables.problems import UnreadableError
from billing.tables.rows import Row, checked, words
from offers.pricing import RateKey, RateKind, TradeZone

KIND = Column("kind", "вид|тип|показник|вид тарифу")
FROM = Column("from", "з|від|діє з|чинний з|дата|дата початку|початок", is_date=True)
VALUE = Column("value", "значення|ставка|тариф|ціна", Quantity.UAH_PER_MWH)
SOURCE = Column("source", "джерело|підстава")
LAYOUT = Layout((KIND, FROM, VALUE), (DSO, VOLTAGE_CLASS, TRADE_ZONE, SOURCE), keys=(KIND, FROM))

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


def read(upload: Upload) -> Callable[[], Report]:
    table = upload.table(LAYOUT)
    values: Unique[tuple[RateKey, date], Decimal] = Unique()
    rates, doubts = [], []
    for row in table:
        with row:
            key = _key(row)
            rate = NewRate(
                key,
                _start(row, key.kind),
                _value(row, key.kind),
                row.optional(SOURCE, words(255)) or upload.name,
            )
            values.put((key, rate.starts_on), rate.value, row, VALUE)
            rates.append(rate)
            if not key.kind.is_percent and 0 < rate.value < _LEAST_LIKELY:
                doubts.append(
                    _("Row %(row)d: %(value)s UAH/MWh is very low. Check that it is not a price per kWh.")
                    % {"row": row.number, "value": formats.number(rate.value)}
                )
    table.finish()
    return lambda: Report(store_rates(rates), [*table.warnings, *first_few(doubts)])


def _key(row: Row) -> RateKey:
    kind = row.read(KIND, _kind)
    zone = row.optional(TRADE_ZONE, common.trade_zone) or TradeZone.IPS
    needless = [] if kind.is_per_operator else [DSO, VOLTAGE_CLASS]
    if zone is not TradeZone.IPS and not kind.is_per_trade_zone:
        needless.append(TRADE_ZONE)
    for column in filter(row.cell, needless):
        row.refuse(column, _("The rate “%s” does not depend on this. Leave the cell empty.") % kind)
    if kind.is_per_operator:
        return RateKey(kind, row.read(DSO, codes.edrpou), row.read(VOLTAGE_CLASS, common.voltage_class))
    return RateKey(kind, trade_zone=zone)


def _start(row: Row, kind: RateKind) -> date:
    dates = row.table.dates

    def day_or_month(text: str) -> date:
        try:
            return dates.month(text).first_day
        except UnreadableError:
            return dates.day(text)

    day = row.read(FROM, day_or_month)
    # The universal-service price follows the network tariffs, which can change on any day.
    if day.day != 1 and kind.is_monthly and kind is not RateKind.UNIVERSAL:
        row.refuse(FROM, _("The rate “%s” is for a whole month. Give the month’s first day.") % kind)
    return day


def _value(row: Row, kind: RateKind) -> Decimal:
    if not kind.is_percent:
        return row.read(VALUE, row.figure(VALUE, places=5, most=1_000_000))
    is_index = kind is RateKind.CPI
    value = row.read(
        VALUE,
        lambda text: checked(
            row.table.numbers(text.removesuffix("%")), places=5, most=500 if is_index else 100
        ),
    )
    if is_index and value < 50:
        row.refuse(VALUE, _("The index takes last month as 100: for a rise of 1.4 percent, write 101.4."))
    if 0 < value < 1:
        row.refuse(VALUE, _("This looks like a fraction. Write it in percent: 20, not 0.2."))
    return value
