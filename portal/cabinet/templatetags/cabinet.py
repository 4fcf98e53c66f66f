import re
from typing import Any

from django import template
from django.db.models import Exists, OuterRef
from django.utils.html import escape
from django.utils.safestring import SafeString

from billing.contracts import access
from billing.core import formats
from billing.notices.queries import unread
from portal.cabinet import navigation

register = template.Library()


@register.inclusion_tag("cabinet/parts/navigation.html", takes_context=True)
def cabinet_navigation(context: template.Context, current: str) -> dict[str, Any]:
    """The sections of the page's contract, or of the login's only one, with `current` marked."""
    user_id, contract = context["user"].pk, context.get("contract")
    # One query answers both questions, since every page pays for it.
    news = unread(contract or OuterRef("contract"), user_id)
    own = list(access.memberships(user_id).annotate(has_unread=Exists(news))[:2])
    contract = contract or (own[0].contract if len(own) == 1 else None)
    links, further = navigation.links(contract)
    return {
        "links": links,
        "further": further,
        "more": contract and navigation.link(navigation.MORE, contract),
        "is_further": current not in [link.section.name for link in links],
        "current": current,
        "contract": contract,
        "has_unread": contract and own and own[0].has_unread,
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


@register.filter
def whole_numbers(text: str) -> SafeString:
    """Escapes the text, and keeps a number such as «№ A-2026-000001» on one line."""
    return SafeString(re.sub(r"№\s[\w-]+", r'<span class="number">\g<0></span>', escape(text)))
