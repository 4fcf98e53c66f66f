"""`{% load figures %}`: the functions of `billing.core.formats` as filters. `None` shows as a dash."""

from collections.abc import Callable
from typing import Any

from django import template

from billing.core import formats

register = template.Library()


def _or_dash(show: Callable[..., str]) -> Callable[..., str]:
    def show_or_dash(value: Any, *args: Any) -> str:
        return "—" if value is None or value == "" else show(value, *args)

    show_or_dash.__wrapped__ = show  # type: ignore[attr-defined]  # Django counts a filter's arguments on it
    return show_or_dash


for _show in (formats.number, formats.money, formats.kwh, formats.day, formats.month_name):
    register.filter(_show.__name__, _or_dash(_show))
