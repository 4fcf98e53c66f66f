"""Form fields and checks that several of the admin's forms use."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminTextInputWidget

from billing.contracts.models import Contract
from billing.core import codes
from billing.core.errors import RefusedError
from billing.core.models import MonthField
from offers.hours import Month

#: Room for a code that is pasted with spaces. The model checks the length of its clean form.
_LONGEST_TYPED = 254


@contextmanager
def refusal_as_error() -> Iterator[None]:
    try:
        yield
    except RefusedError as error:
        raise forms.ValidationError(str(error)) from error


class MonthInput(UnfoldAdminTextInputWidget):
    input_type = "month"


class DateInput(UnfoldAdminTextInputWidget):
    input_type = "date"


class FigureField(forms.DecimalField):
    """Takes a decimal comma or point, and spaces between thousands."""

    widget = UnfoldAdminTextInputWidget(attrs={"inputmode": "decimal"})

    def to_python(self, value: Any) -> Any:
        return super().to_python(codes.compact(value or "").replace(",", "."))


class MonthFormField(forms.Field):
    # A browser with no month picker shows a text box, and the placeholder in it.
    widget = MonthInput(attrs={"placeholder": _("YYYY-MM")})

    def to_python(self, value: Any) -> Month | None:
        return MonthField().to_python(value or None)

    def has_changed(self, initial: Any, data: Any) -> bool:
        return str(initial or "") != (data or "")


class AccountField(forms.CharField):
    """Takes an account number, and gives its contract."""

    widget = UnfoldAdminTextInputWidget

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"label": _("Account number"), **kwargs})

    def clean(self, value: Any) -> Contract:
        if contract := Contract.objects.filter(account=codes.compact(super().clean(value))).first():
            return contract
        raise forms.ValidationError(_("No contract has this account number."))


class CodeField(forms.CharField):
    """Cleans what was typed with a function of `billing.core.codes`."""

    def __init__(self, cleaner: Callable[[str], str], **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "max_length": _LONGEST_TYPED})
        self.cleaner = cleaner

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        with refusal_as_error():
            return self.cleaner(text) if text else ""


class CleansCodes:
    """For a `ModelAdmin` or an inline: `code_fields` names the function that cleans each such field."""

    code_fields: dict[str, Callable[[str], str]] = {}

    def formfield_for_dbfield(self, db_field: Any, request: Any, **kwargs: Any) -> Any:
        if cleaner := self.code_fields.get(db_field.name):
            kwargs.update(form_class=CodeField, cleaner=cleaner)
        return super().formfield_for_dbfield(db_field, request, **kwargs)  # type: ignore[misc]
