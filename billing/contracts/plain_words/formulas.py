"""A price's formula as a phrase."""

from collections.abc import Mapping
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.core import formats
from offers.pricing import RateKind
from offers.terms import Base, Formula, Price

#: National rates in their stored units: hryvnias per MWh, or percent.
Rates = Mapping[RateKind, Decimal]


def price(formula: Formula, rates: Rates | None = None, *, with_vat: bool = False) -> str:
    """Such as `the hour’s day-ahead price − 0.30 UAH/kWh`, with the ceiling and floor of a `Price`.

    The household price is quoted from `rates`, with VAT or without it as the formula is.
    """
    words = _formula(formula, rates or {}, with_vat)
    if isinstance(formula, Price):
        if formula.ceiling:
            words += ", " + _("but no more than %s") % _formula(formula.ceiling, rates or {}, with_vat)
        if formula.floor:
            words += ", " + _("and never less than %s") % _formula(formula.floor, rates or {}, with_vat)
    return words


def per_kwh(hryvnias: Decimal) -> str:
    words = _("%(price)s UAH/kWh") % {"price": formats.number(hryvnias, least=2)}
    return words.replace(" ", formats.NO_BREAK)


def per_kwh_of_rate(per_mwh: Decimal) -> str:
    return per_kwh(round(per_mwh / 1000, 5))


def quoted(name: str, per_mwh: Decimal | None) -> str:
    """A rate's name, with its figure if that is known."""
    return name if per_mwh is None else f"{name} ({per_kwh_of_rate(per_mwh)})"


def _formula(formula: Formula, rates: Rates, with_vat: bool) -> str:
    if formula.base is Base.NONE:
        words = per_kwh(formula.addend)
    else:
        words = _base(formula.base, rates, with_vat)
        if formula.factor != 1:
            words += f" × {formats.number(formula.factor)}"
        if formula.addend:
            words += f" {'+' if formula.addend > 0 else formats.MINUS} {per_kwh(abs(formula.addend))}"
            words = f"({words})" if formula.zoned else words
    return f"{words} × {_('the zone’s coefficient')}" if formula.zoned else words


def _base(base: Base, rates: Rates, with_vat: bool) -> str:
    if base is Base.HOUSEHOLD:
        figure, vat = rates.get(RateKind.HOUSEHOLD), rates.get(RateKind.VAT)
        if figure is not None and not with_vat:
            figure = None if vat is None else figure / (1 + vat / 100)
        return quoted(_("the fixed price for households"), figure)
    return {
        Base.DAM: _("the day-ahead market price of the hour"),
        Base.UNIVERSAL: _("the price of the universal service"),
        Base.PURCHASE_B: _("the supplier’s monthly purchase price for group “b”"),
    }[base]
