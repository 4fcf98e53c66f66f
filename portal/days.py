from datetime import date
from typing import Any

from django import forms
from django.utils.translation import gettext as _

_YEARS = range(2000, 2100)


class DayField(forms.DateField):
    """Refuses a mistyped year, which a browser's date picker lets through."""

    def validate(self, value: Any) -> None:
        super().validate(value)
        if isinstance(value, date) and value.year not in _YEARS:
            raise forms.ValidationError(_("Check the year: %d looks mistyped.") % value.year)
