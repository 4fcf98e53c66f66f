from collections.abc import Mapping
from datetime import date
from typing import Any, TypeVar

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from offers.hours import Month

_Set = TypeVar("_Set", contravariant=True)
_Get = TypeVar("_Get", covariant=True)


class MonthField(models.Field[_Set, _Get]):
    """A `Month`, stored as the date of its first day."""

    # Read by django-stubs, which adds `None` for a nullable field.
    _pyi_private_set_type: Month
    _pyi_private_get_type: Month
    _pyi_lookup_exact_type: Month

    def get_internal_type(self) -> str:
        return "DateField"

    def from_db_value(self, value: date | None, *args: Any) -> Month | None:
        return None if value is None else Month.of(value)

    def to_python(self, value: Month | date | str | None) -> Month | None:
        if value is None or isinstance(value, Month):
            return value
        try:
            return Month.of(value) if isinstance(value, date) else Month.parse(value)
        except ValueError as error:
            raise ValidationError(_("Write the month as YYYY-MM, such as 2026-03.")) from error

    def get_prep_value(self, value: Month | date | str | None) -> date | None:
        month = self.to_python(value)
        return None if month is None else month.first_day

    def get_db_prep_value(self, value: Any, connection: Any, prepared: bool = False) -> Any:
        return connection.ops.adapt_datefield_value(value if prepared else self.get_prep_value(value))


class AppendOnly(models.Model):
    """A row that the database itself refuses to change or delete."""

    class Meta:
        abstract = True


def choices_of(labels: Mapping[Any, StrOrPromise]) -> list[tuple[str, StrOrPromise]]:
    """Field choices from the labels of an enumeration in `offers`, which cannot translate them itself."""
    return [(member.value, label) for member, label in labels.items()]
