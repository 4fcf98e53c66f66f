"""Writing the audit trail. `StaffAdmin`, `Page` and `DeskMiddleware` call it, so no page has to."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any

from django import forms
from django.apps import apps
from django.conf import settings
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils import translation
from django.utils.text import Truncator, capfirst, format_lazy
from django.utils.translation import gettext as _

from billing.contracts.models import Consumer, Contract
from billing.core import formats
from offers.hours import Month
from portal.staff.fields import FigureField
from portal.staff.models import AuditEntry

Kind = AuditEntry.Kind

_LONGEST_LINE = 2000
#: For the addresses that hold a row's key: its model, and the way from there to a contract.
_ROWS = {
    name: (model, way)
    for model, way, names in (
        ("documents.Document", "contract", "document_pdf document_annex document_bundle receipt"),
        ("applications.Application", "contract", "application_accept application_return application_refuse"),
        ("applications.Signature", "application__contract", "application_pdf"),
        ("applications.AttachedFile", "application__contract", "application_file"),
        ("bank.StatementRow", "decisions__links__posting__contract", "bank_assign bank_undo"),
        ("lifecycle.Event", "contract", "fine"),
        ("lifecycle.Request", "contract", "answer_request"),
        ("payouts.Payout", "contract", "payout_cancel"),
        ("settlements.Hold", "contract", "release"),
        ("signing.Upload", "document__contract", "signature_file signature_decision"),
    )
    for name in names.split()
}


def record(
    request: HttpRequest,
    kind: AuditEntry.Kind,
    subject: object,
    *,
    about: Iterable[object] = (),
    lines: Iterable[str] = (),
) -> None:
    """The contracts are those of the rows in `about` and of the row that the address names.

    `subject` and `lines` are read in the installation's language, so they should be lazy.
    """
    contracts = {pk for each in about for pk in _contracts_of(each)} | set(_addressed(request))
    with translation.override(settings.LANGUAGE_CODE):
        entry = {
            "author_id": request.user.pk,
            "kind": kind,
            "subject": str(subject),
            "details": "\n".join(Truncator(each).chars(_LONGEST_LINE) for each in lines),
            "path": request.path,
        }
    AuditEntry.objects.bulk_create(AuditEntry(contract_id=pk, **entry) for pk in contracts - {None} or [None])


def name_of(row: Model) -> object:
    return format_lazy("{}: {}", capfirst(row._meta.verbose_name), row)


def line(label: object, value: object) -> str:
    return f"{capfirst(str(label))}: {value}"


def entered(form: forms.BaseForm) -> Iterator[str]:
    """Each filled field of a valid form."""
    for field in _open_fields(form):
        value = form.cleaned_data.get(field.name)
        if field.field.widget.needs_multipart_form:
            yield line(_("file"), ", ".join(map(str, form.files.getlist(field.html_name))))
        elif field.data and (chosen := _choices(field).get(str(field.data))):
            yield line(field.label, chosen)
        elif isinstance(field.field, FigureField) and field.data:
            # A sum may be cleaned to kopecks.
            yield line(field.label, field.data)
        elif value:
            yield line(field.label, _shown(field, value))


def changed(form: forms.ModelForm[Any], formsets: Iterable[Any]) -> Iterator[str]:
    """Each changed field of a saved admin form and its inlines, with the former value and the new."""
    yield from _changes(form)
    for formset in formsets:
        for row in formset.forms:
            if row in formset.deleted_forms:
                yield f"{name_of(row.instance)} · {Kind.DELETED.label}"
            elif row.has_changed():
                yield from (f"{name_of(row.instance)} · {change}" for change in _changes(row))


def _changes(form: forms.ModelForm[Any]) -> Iterator[str]:
    for field in _open_fields(form):
        if field.name in form.changed_data and field.name in form.cleaned_data:
            old, new = field.initial, form.cleaned_data[field.name]
            if isinstance(new, QuerySet):
                added, taken = set(new) - set(old or ()), set(old or ()) - set(new)
                yield f"{field.label}: + {_shown(field, added)}; − {_shown(field, taken)}"
            else:
                yield f"{field.label}: {_shown(field, old)} → {_shown(field, new)}"


def _open_fields(form: forms.BaseForm) -> list[forms.BoundField]:
    return [
        field
        for field in form
        # A hidden field with no label of its own is the page's machinery.
        if not field.is_hidden or field.field.label
        if "password" not in field.name and not isinstance(field.field.widget, forms.PasswordInput)
    ]


def _shown(field: forms.BoundField, value: object) -> str:
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, date):
        return formats.day(value)
    if isinstance(value, Month):
        return formats.month_name(value)
    if isinstance(value, Decimal):
        return formats.number(value)
    if type(value) in (list, set) or isinstance(value, QuerySet):
        return ", ".join(sorted(_shown(field, each) for each in value)) or "—"  # type: ignore[attr-defined]
    if isinstance(field.field, forms.ModelChoiceField):
        if isinstance(value, int):
            value = field.field.queryset.filter(pk=value).first()  # type: ignore[union-attr]
        if isinstance(value, Model):
            return str(field.field.label_from_instance(value))
    return "—" if value in (None, "") else str(_choices(field).get(str(value), value))


def _choices(field: forms.BoundField) -> dict[str, object]:
    """The words for each value of a fixed list."""
    if not isinstance(field.field, forms.ChoiceField) or isinstance(field.field, forms.ModelChoiceField):
        return {}
    choices: Any = field.field.choices
    return {str(value): words for value, words in choices}


def _contracts_of(row: object) -> Iterable[int | None]:
    if isinstance(row, Contract):
        return [row.pk]
    if isinstance(row, Consumer):
        return row.contracts.values_list("pk", flat=True)
    if not isinstance(row, Model):
        return []
    holder = getattr(row, "site", None) or getattr(row, "notice", None) or row
    return [getattr(holder, "contract_id", None)]


def _addressed(request: HttpRequest) -> Iterable[int | None]:
    match = request.resolver_match
    if match is None or match.url_name not in _ROWS:
        return []
    model, way = _ROWS[match.url_name]
    return apps.get_model(model).objects.filter(pk=match.kwargs["pk"]).values_list(way, flat=True)
