"""What a rate must look like, whether it comes from a file, a form or a service."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from django.utils.translation import gettext as _

from billing.core import formats
from offers.pricing import RateKey, RateKind, TradeZone


class Fault(NamedTuple):
    field: Literal["dso", "voltage_class", "trade_zone", "starts_on", "value"]
    cause: str


def rate_faults(key: RateKey, starts_on: date, value: Decimal) -> Iterator[Fault]:
    kind = key.kind
    needless = _("The rate “%s” does not depend on this. Leave it empty.") % kind
    if bool(key.dso) != kind.is_per_operator:
        yield Fault("dso", needless if key.dso else _("A value is needed here."))
    if bool(key.voltage_class) != kind.is_per_operator:
        yield Fault("voltage_class", needless if key.voltage_class else _("A value is needed here."))
    if key.trade_zone is not TradeZone.IPS and not kind.is_per_trade_zone:
        yield Fault("trade_zone", needless)
    # The universal-service price follows the network tariffs, which can change on any day.
    if starts_on.day != 1 and kind.is_monthly and kind is not RateKind.UNIVERSAL:
        yield Fault("starts_on", _("The rate “%s” is for a whole month. Give the month’s first day.") % kind)
    if cause := _value_fault(kind, value):
        yield Fault("value", cause)


def _value_fault(kind: RateKind, value: Decimal) -> str:
    most = 500 if kind is RateKind.CPI else 100 if kind.is_percent else 1_000_000
    if not value.is_finite():
        return _("This is not a number.")
    if value < 0:
        return _("The value cannot be negative.")
    if value > most:
        return _("The value is too large: the most is %s.") % formats.number(most)
    # The database would round a finer value, and every repeat would then look like a change.
    if value != round(value, 5):
        return _("The value is too precise: the most is %d decimal places.") % 5
    if kind is RateKind.CPI and value < 50:
        return _("The index takes last month as 100: for a rise of 1.4 percent, write 101.4.")
    if kind.is_percent and 0 < value < 1:
        return _("This looks like a fraction. Write it in percent: 20, not 0.2.")
    return ""
