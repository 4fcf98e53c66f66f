"""`{% load ui %}`: the shared components. `docs/design.md` shows each; their markup is in `templates/ui/`."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from django import template
from django.core.paginator import Page
from django.template.loader import render_to_string
from django.utils.safestring import SafeString, mark_safe

register = template.Library()

_TONE_ICONS = {"info": "info", "success": "check", "warning": "alert", "error": "alert"}


def _render(component: str, content: str = "", **context: Any) -> SafeString:
    # `content` is a rendered template, so it is escaped already.
    return render_to_string(f"ui/{component}.html", {"content": mark_safe(content.strip()), **context})


@register.simple_tag
def icon(name: str) -> SafeString:
    return _icon(name)


@cache
def _icon(name: str) -> SafeString:
    return _render("icon", name=name)


@register.simple_block_tag
def page_header(content: str, title: str, lead: str = "", back: str = "", back_label: str = "") -> SafeString:
    """The page's `h1`. The content is its actions."""
    return _render("page_header", content, title=title, lead=lead, back=back, back_label=back_label)


@register.simple_block_tag
def card(content: str, title: str = "", link: str = "", link_label: str = "") -> SafeString:
    return _render("card", content, title=title, link=link, link_label=link_label)


@register.simple_tag
def stat(label: str, value: str, unit: str = "", note: str = "") -> SafeString:
    return _render("stat", label=label, value=value, unit=unit, note=note)


@register.simple_tag
def badge(text: str, tone: str = "neutral") -> SafeString:
    return _render("badge", text=text, tone=tone)


@register.simple_block_tag
def notice(content: str, tone: str = "info", title: str = "") -> SafeString:
    return _render("notice", content, tone=tone, title=title, icon=_TONE_ICONS.get(tone, "info"))


@register.simple_block_tag
def empty_state(content: str, title: str, icon: str = "info") -> SafeString:
    return _render("empty_state", content, title=title, icon=icon)


@register.simple_block_tag
def fact(content: str, label: str, total: bool = False) -> SafeString:
    """A row of `<dl class="facts">`."""
    return _render("fact", content, label=label, total=total)


@register.simple_block_tag
def row(
    content: str, title: str, href: str, note: str = "", icon: str = "", end: str = "chevron"
) -> SafeString:
    """A link in `<ul class="rows">`. The content stands at its right, before the icon `end`."""
    return _render("row", content, title=title, href=href, note=note, icon=icon, end=end)


@register.inclusion_tag("ui/pagination.html", takes_context=True)
def pagination(context: template.Context, page: Page[Any]) -> dict[str, Any]:
    """Links to the neighbouring pages that keep the rest of the query string."""
    return {"page": page, "query": context["request"].GET}


@register.simple_tag
def steps(labels: Sequence[str], current: int) -> SafeString:
    """Progress through a form of several pages. `current` counts from 1."""
    return _render("steps", labels=labels, current=current)
