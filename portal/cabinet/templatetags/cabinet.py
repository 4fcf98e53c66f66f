from typing import Any

from django import template

from billing.contracts import access
from billing.core import formats
from portal.cabinet import navigation

register = template.Library()


@register.inclusion_tag("cabinet/parts/navigation.html", takes_context=True)
def cabinet_navigation(context: template.Context, current: str) -> dict[str, Any]:
    """The sections of the page's contract, or of the login's only one, with `current` marked."""
    own = [membership.contract for membership in access.memberships(context["user"].pk)[:2]]
    contract = context.get("contract") or (own[0] if len(own) == 1 else None)
    links, further = navigation.links(contract)
    return {
        "links": links,
        "further": further,
        "more": contract and navigation.link(navigation.MORE, contract),
        "is_further": current not in [link.section.name for link in links],
        "current": current,
        "contract": contract,
        "has_others": len(own) > 1,
    }


@register.filter
def magnitude(kopecks: int) -> int:
    """A sum without its sign, for where words say who owes it."""
    return abs(kopecks)


@register.filter
def negated(kopecks: int) -> int:
    return -kopecks


@register.filter
def whole_kwh(wh: int) -> str:
    """For lists, where three decimals are noise."""
    return formats.number((wh + 500) // 1000)
