"""The books' whole numbers as decimal strings, and the other parts that shapes are made of."""

import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from offers import units
from offers.hours import Month

_THOUSANDTHS = r"^[0-9]{1,9}(\.[0-9]{1,3})?$"


def _string(pattern: str, example: str, description: str) -> Any:
    return extend_schema_field(
        {"type": "string", "pattern": pattern, "example": example, "description": description}
    )


class Shape(serializers.Serializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        """Refuses a field that it does not know, so that a misspelt one is not silently dropped."""
        if isinstance(data, Mapping) and (unknown := sorted(data.keys() - self.fields.keys())):
            faults = {name: [_("There is no such field.")] for name in unknown}
            raise serializers.ValidationError(faults, code="unknown")
        return super().to_internal_value(data)


class Scalar(serializers.Field[Any, Any, str, Any]):
    pass


@_string(r"^-?[0-9]+\.[0-9]{2}$", "6954.48", "Hryvnias.")
class Money(Scalar):
    def to_representation(self, value: int) -> str:
        return f"{units.hryvnias(value):f}"


@_string(r"^-?[0-9]+\.[0-9]{3}$", "743.000", "kWh.")
class Energy(Scalar):
    def to_representation(self, value: int) -> str:
        return f"{units.kilo(value):f}"


@_string(_THOUSANDTHS, "12.5", "Not negative, with at most three decimals.")
class Thousandths(Scalar):
    """Takes kWh as Wh, or kW as W."""

    def to_internal_value(self, data: Any) -> int:
        if not isinstance(data, str) or not re.fullmatch(_THOUSANDTHS, data):
            raise serializers.ValidationError(
                _("Give a string such as “12.5”: not negative, with at most three decimals.")
            )
        return units.whole(Decimal(data), 3)


@_string("^[0-9]{4}-(0[1-9]|1[0-2])$", "2026-03", "A calendar month in Kyiv.")
class MonthField(Scalar):
    def to_representation(self, value: Month) -> str:
        return str(value)

    def to_internal_value(self, data: Any) -> Month:
        if not isinstance(data, str) or not re.fullmatch("20[0-9]{2}-(0[1-9]|1[0-2])", data):
            raise serializers.ValidationError(_("Write the month as YYYY-MM, such as 2026-03."))
        return Month.parse(data)


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        if not 2000 <= day.year <= 2099:
            raise serializers.ValidationError(_("The year must be from 2000 to 2099."))
        return day


def texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


def one_of(choices: Any, **options: Any) -> serializers.ChoiceField:
    """A value of an enumeration."""
    return serializers.ChoiceField([each.value for each in choices], **options)
