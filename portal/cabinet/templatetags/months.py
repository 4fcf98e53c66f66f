from django import template

from billing.core import formats
from billing.settlements.breakdown import Mark
from offers.units import price_per_kwh
from portal.cabinet.views.months.wording import MARKS

register = template.Library()


@register.filter
def per_kwh(kopecks_per_mwh: int | None) -> str:
    """Hryvnias per kWh, with no unit."""
    return "—" if kopecks_per_mwh is None else formats.number(price_per_kwh(kopecks_per_mwh), 5)


@register.filter
def mark_name(mark: Mark) -> str:
    return str(MARKS[mark])
