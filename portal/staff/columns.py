"""Ready-made display methods for a `ModelAdmin`, for its lists and its read-only fields.

The stylesheet aligns to the right a column whose name ends in `_uah` or `_kwh`.
"""

from collections.abc import Callable, Iterable
from typing import Any

from django.contrib import admin
from django.db.models import Model
from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.text import capfirst, format_lazy
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.core import formats
from offers.pricing import RateKind

Column = Callable[[Any, Any], Any]

HRYVNIAS = _("UAH")
KWH = _("kWh")


def money(field: str, label: StrOrPromise) -> Column:
    return _shown(field, format_lazy("{}, {}", label, HRYVNIAS), formats.money)


def kwh(field: str, label: StrOrPromise) -> Column:
    return _shown(field, format_lazy("{}, {}", label, KWH), formats.kwh)


def month(label: StrOrPromise | None = None) -> Column:
    return _shown("month", label or _("month"), lambda value: capfirst(formats.month_name(value)))


def day(field: str, label: StrOrPromise) -> Column:
    return _shown(field, label, formats.day)


def consumer() -> Column:
    """For a row with a contract. The list must select `contract__consumer`."""

    @admin.display(description=_("consumer"), ordering="contract__consumer__name")
    def column(model_admin: Any, row: Any) -> str:
        return row.contract.consumer.name

    return column


def consumer_page(contract: Any) -> str:
    """The address of the page with everything about a contract and its consumer."""
    return reverse("admin:consumer", args=[contract.consumer_id], query={"account": contract.account})


def rate_unit(kind: RateKind) -> StrOrPromise:
    return "%" if kind.is_percent else _("UAH/MWh")


def links(targets: Iterable[tuple[str, object]]) -> str:
    """From pairs of an address and a text."""
    return format_html_join(" · ", '<a href="{}" class="text-link">{}</a>', targets)


def list_links(models: Iterable[type[Model]], **filters: Any) -> str:
    """Links to the models' lists, each narrowed by `filters`."""
    return links(
        (
            reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist", query=filters),
            capfirst(str(model._meta.verbose_name_plural)),
        )
        for model in models
    )


def _shown(field: str, label: StrOrPromise, show: Callable[[Any], str | None]) -> Column:
    @admin.display(description=label, ordering=field)
    def column(model_admin: Any, row: Model) -> str | None:
        value = getattr(row, field)
        return "—" if value is None else show(value)

    return column
