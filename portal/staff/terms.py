"""An offer's terms as labelled rows. A term that is not set is left out."""

from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from billing.contracts.models.contracts import CONSUMER_KINDS, GROUPS
from billing.core import formats
from offers.terms import Base, ConsumerKind, Formula, Group, Price, Terms, Text, ZoneName
from offers.terms.base import Term
from offers.terms.prices import ZonePlan
from portal.staff.term_labels import BASES, KEYS, VALUES, ZONES

Row = tuple[str, str]


def sections(terms: Terms) -> list[tuple[StrOrPromise, list[Row]]]:
    return [
        (KEYS[key], list(_rows(part)))
        for key, part in terms
        if isinstance(part, Term) and not isinstance(part, Text)
    ]


def _rows(part: Term, *path: StrOrPromise) -> Iterator[Row]:
    for key, value in part:
        if isinstance(value, Term) and not isinstance(value, Formula):
            yield from _rows(value, *path, KEYS[key])
        elif value is not None and value != ():
            yield " · ".join(map(str, (*path, KEYS[key]))), str(words(value))


def words(value: Any) -> StrOrPromise:
    """One term's value."""
    match value:
        case bool():
            return _("yes") if value else _("no")
        case int() | Decimal():
            return formats.number(value)
        case date():
            return formats.day(value)
        case time():
            return f"{value:%H:%M}"
        case ConsumerKind():
            return CONSUMER_KINDS[value]
        case Group():
            return GROUPS[value]
        case Base() | ZoneName():
            return {**BASES, **ZONES}.get(value) or _("no base: a fixed price")
        case Formula():
            return _price(value)
        case ZonePlan():
            return ", ".join(
                f"{ZONES[zone.name]} × {formats.number(zone.coefficient)} "
                f"({', '.join(f'{start:02}:00–{end:02}:00' for start, end in zone.hours)})"
                for zone in value.zones
            )
        case tuple():
            return "; ".join(str(words(each)) for each in value)
    return VALUES.get(value, value)


def _price(price: Formula) -> str:
    parts = [_formula(price)]
    if isinstance(price, Price) and price.ceiling:
        parts.append(_("at most %s") % _formula(price.ceiling))
    if isinstance(price, Price) and price.floor:
        parts.append(_("at least %s") % _formula(price.floor))
    return "; ".join(parts)


def _formula(formula: Formula) -> str:
    if formula.base is Base.NONE:
        text = _per_kwh(formula.addend)
    else:
        text = str(BASES[formula.base])
        if formula.factor != 1:
            text += f" × {formats.number(formula.factor)}"
        if formula.addend:
            text += f" {'+' if formula.addend > 0 else formats.MINUS} {_per_kwh(abs(formula.addend))}"
    return _("(%s) × the zone’s coefficient") % text if formula.zoned else text


def _per_kwh(price: Decimal) -> str:
    return _("%s UAH/kWh") % formats.number(price, least=2)
