"""The form field for one term, chosen by its type and bounds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time
from decimal import Decimal
from enum import Enum
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from django import forms
from django.core.validators import RegexValidator
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from pydantic.fields import FieldInfo
from unfold import widgets

from billing.contracts.models import Offer, SystemOperator
from portal.days import DayField
from portal.staff import terms
from portal.staff.fields import DateInput, FigureField
from portal.staff.term_labels import MONTHS

_BOUNDS = ("ge", "le", "decimal_places", "min_length", "max_length", "pattern")
_SPAN = re.compile(r"(\d{1,2})(?::00)?\s*[-–—]\s*(\d{1,2})(?::00)?")
_HOURS_IN_A_DAY = 24


@dataclass(frozen=True)
class Shape:
    """A term's annotation, unwrapped."""

    kind: Any
    optional: bool
    bounds: dict[str, Any]

    @classmethod
    def of(cls, kind: Any, notes: Sequence[Any] = (), *, optional: bool = False) -> "Shape":
        if get_origin(kind) is Annotated:
            inner, *more = get_args(kind)
            return cls.of(inner, [*notes, *more], optional=optional)
        if get_origin(kind) in (Union, UnionType):
            [inner] = (each for each in get_args(kind) if each is not NoneType)
            return cls.of(inner, notes, optional=True)
        flat = [each for note in notes for each in (note.metadata if isinstance(note, FieldInfo) else [note])]
        bounds = {name: getattr(note, name) for note in flat for name in _BOUNDS if hasattr(note, name)}
        return cls(kind, optional, bounds)

    @property
    def item(self) -> "Shape | None":
        """What a list holds."""
        return Shape.of(get_args(self.kind)[0]) if get_origin(self.kind) is tuple else None

    @property
    def values(self) -> list[Any]:
        """All that a closed choice may be."""
        if get_origin(self.kind) is Literal:
            return list(get_args(self.kind))
        return list(self.kind) if self.is_a(Enum) else []

    def is_a(self, base: type) -> bool:
        return isinstance(self.kind, type) and issubclass(self.kind, base)


class TimeInput(widgets.UnfoldAdminTextInputWidget):
    input_type = "time"


class WordsField(forms.CharField):
    """One paragraph: line breaks become spaces."""

    widget = widgets.UnfoldAdminTextareaWidget({"rows": 2})

    def to_python(self, value: Any) -> str:
        return re.sub(r"\s*[\r\n]\s*", " ", super().to_python(value) or "")


class HoursField(forms.Field):
    """Spans of wall-clock hours, written as `8–11, 20–22`."""

    widget = widgets.UnfoldAdminTextInputWidget

    def prepare_value(self, value: Any) -> Any:
        return ", ".join(f"{start}–{end}" for start, end in value) if isinstance(value, tuple) else value

    def to_python(self, value: Any) -> tuple[tuple[int, int], ...]:
        spans = []
        for text in filter(None, map(str.strip, re.split("[,;]", value or ""))):
            found = _SPAN.fullmatch(text)
            if not found or max(map(int, found.groups())) > _HOURS_IN_A_DAY:
                raise forms.ValidationError(_("Write whole hours from 0 to 24, such as 8–11, 20–22."))
            spans.append((int(found[1]), int(found[2])))
        return tuple(spans)


class TicksField(forms.MultipleChoiceField):
    """Keeps the initial order, so that a list left alone is no change of terms."""

    widget = widgets.UnfoldAdminCheckboxSelectMultipleWidget

    def clean(self, value: Any) -> list[str]:
        ticked = super().clean(value)
        return [each for each in dict.fromkeys([*map(str, self.initial or ()), *ticked]) if each in ticked]


def switch(**options: Any) -> forms.BooleanField:
    return forms.BooleanField(required=False, widget=widgets.UnfoldBooleanWidget, **options)


def field_for(key: str, shape: Shape, **options: Any) -> forms.Field:
    """`options` are the field's `label`, `help_text` and `initial`."""
    if shape.kind is bool:
        return switch(**options)
    if item := shape.item:
        return _list_field(key, item, required=bool(shape.bounds.get("min_length")), **options)
    options["required"] = not shape.optional
    if key == "fallback":
        return _select({code: code for code in Offer.objects.values_list("code", flat=True)}, **options)
    if shape.values:
        return _select(_choices(key, shape), **options)
    if shape.kind is str:
        return _text_field(shape.bounds, **options)
    return _figure_or_moment(key, shape, **options)


def _figure_or_moment(key: str, shape: Shape, **options: Any) -> forms.Field:
    if shape.kind is date:
        return DayField(widget=DateInput, **options)
    if shape.kind is time:
        return forms.TimeField(widget=TimeInput, **options)
    options |= {"min_value": shape.bounds.get("ge"), "max_value": shape.bounds.get("le")}
    if shape.kind is int:
        return forms.IntegerField(widget=widgets.UnfoldAdminIntegerFieldWidget, **options)
    if shape.kind is Decimal:
        field = FigureField(decimal_places=shape.bounds.get("decimal_places"), localize=True, **options)
        if (field.min_value or 0) < 0:
            # A phone's decimal keypad has no minus.
            del field.widget.attrs["inputmode"]
        return field
    raise TypeError(f"the editor has no field for {key}: {shape.kind}")


def _choices(key: str, shape: Shape) -> dict[Any, str]:
    return {
        value: capfirst(str(MONTHS[value] if key == "month" else terms.words(value)))
        for value in shape.values
    }


def _select(choices: dict[Any, str], **options: Any) -> forms.Field:
    by_text = {str(value): value for value in choices}
    blank = [] if options["required"] and options["initial"] is not None else [("", "—")]
    return forms.TypedChoiceField(
        choices=[*blank, *((str(value), words) for value, words in choices.items())],
        coerce=by_text.__getitem__,
        empty_value=None,
        widget=widgets.UnfoldAdminSelectWidget,
        **options,
    )


def _text_field(bounds: dict[str, Any], **options: Any) -> forms.Field:
    options["max_length"] = bounds.get("max_length")
    if pattern := bounds.get("pattern"):
        return forms.CharField(
            validators=[RegexValidator(pattern)],
            widget=widgets.UnfoldAdminTextInputWidget,
            empty_value=None,
            **options,
        )
    options["required"] = options["required"] and "min_length" in bounds
    return WordsField(**options)


def _list_field(key: str, item: Shape, **options: Any) -> forms.Field:
    if key == "hours":
        return HoursField(**options)
    if key == "dsos":
        known = {each.code: f"{each.name} ({each.code})" for each in SystemOperator.objects.all()}
        choices = known | {code: code for code in options["initial"] or () if code not in known}
    elif not (choices := _choices(key, item)):
        raise TypeError(f"the editor has no field for {key}: a list of {item.kind}")
    return TicksField(choices=[(str(value), words) for value, words in choices.items()], **options)
