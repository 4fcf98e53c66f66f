"""Compensation for a month's volume that is too far from the declared one."""

from datetime import date
from fractions import Fraction

from offers.pricing.market import RateBook, RateKey, RateKind, TradeZone
from offers.pricing.results import Invoice, Line, LineKind
from offers.terms import Imbalance
from offers.units import WH_PER_MWH, rounded


def corridor(declared_wh: int, imbalance: Imbalance) -> tuple[Fraction, Fraction]:
    """The least and the most Wh that cost no compensation."""
    tolerance = Fraction(imbalance.tolerance_percent) / 100
    return declared_wh * (1 - tolerance), declared_wh * (1 + tolerance)


def compensation(
    imbalance: Imbalance,
    *,
    actual_wh: int,
    declared_wh: int,
    rates: RateBook,
    day: date,
    trade_zone: TradeZone,
) -> Line | None:
    """The line, if there is anything to pay. Market figures are asked for only outside the corridor."""
    least, most = corridor(declared_wh, imbalance)
    if least <= actual_wh <= most:
        return None

    def price(kind: RateKind) -> Fraction:
        return Fraction(rates.on(RateKey(kind, trade_zone=trade_zone), day)) * 100

    if actual_wh > most:
        wh, spread = actual_wh - most, price(RateKind.DAM_AVERAGE) - price(RateKind.IMBALANCE_POSITIVE)
    else:
        wh, spread = least - actual_wh, price(RateKind.IMBALANCE_NEGATIVE) - price(RateKind.DAM_AVERAGE)
    if (amount := rounded(wh * spread / WH_PER_MWH)) <= 0:
        return None
    invoice = Invoice.COMPENSATION if imbalance.own_invoice_by_day else Invoice.ENERGY
    return Line(LineKind.COMPENSATION, "", rounded(wh), amount, invoice)
