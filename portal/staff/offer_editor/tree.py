"""The vocabulary as a tree of form fields, and the way back from them to terms.

A field is named by its path, such as `supply-energy-addend`. An optional part has a check box under its own.
"""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.utils.text import capfirst
from pydantic import ValidationError

from offers.terms.base import Term
from portal.staff.offer_editor import inputs, wording
from portal.staff.offer_editor.inputs import Shape
from portal.staff.term_labels import KEYS

#: For a list of parts that states no limit of its own.
_SLOTS = 2
#: Stands for a value whose fault is already on the form.
FAULTY = object()


@dataclass
class Leaf:
    field: forms.BoundField

    def read(self) -> Any:
        return self.field.form.cleaned_data.get(self.field.name, FAULTY)


@dataclass
class Rows:
    """A list of parts, as a fixed number of slots."""

    slots: list["Part"]

    def read(self) -> Any:
        values = [value for slot in self.slots if (value := slot.read()) is not None]
        return FAULTY if FAULTY in values else values


@dataclass
class Part:
    form: forms.Form
    model: type[Term]
    name: str
    label: str
    help_text: str
    switch: forms.BoundField | None
    children: dict[str, "Leaf | Rows | Part"]

    @property
    def members(self) -> list["Leaf | Part"]:
        return [
            each
            for child in self.children.values()
            for each in (child.slots if isinstance(child, Rows) else [child])
        ]

    def read(self) -> Any:
        """The part's terms, `None` if it is switched off, or `FAULTY`. Call it from the form's `clean`."""
        if self.switch is not None and not self.form.cleaned_data[self.name]:
            for name in [name for name in self.form.errors if name.startswith(f"{self.name}-")]:
                del self.form.errors[name]
            return None
        values = {key: child.read() for key, child in self.children.items()}
        if FAULTY in values.values():
            return FAULTY
        try:
            return self.model(**values)
        except ValidationError as error:
            for fault in error.errors():
                key, words = wording.fault(fault["msg"].removeprefix("Value error, "))
                self.form.add_error(self._first_field(_path(self.name, *fault["loc"], key)), words)
            return FAULTY

    def _first_field(self, path: str) -> str | None:
        return next((name for name in self.form.fields if f"{name}-".startswith(f"{path}-")), None)


def grow(
    form: forms.Form,
    model: type[Term],
    value: Term | None,
    *,
    name: str = "",
    label: str = "",
    help_text: str = "",
    optional: bool = False,
) -> Part:
    """Adds a field to `form` for each term of `model`, filled from `value` or else with its default."""
    if optional:
        form.fields[name] = inputs.switch(label=label, initial=value is not None)
    children: dict[str, Leaf | Rows | Part] = {}
    for key, info in model.model_fields.items():
        shape = Shape.of(info.annotation, info.metadata)
        if len(shape.values) == 1 and not info.is_required() and not shape.optional:
            continue
        default = None if info.is_required() else info.get_default(call_default_factory=True)
        words = {"label": _label(key), "help_text": wording.help_for(model, key)}
        children[key] = _child(form, _path(name, key), shape, getattr(value, key, default), words)
    return Part(form, model, name, label, help_text, form[name] if optional else None, children)


def _child(form: forms.Form, name: str, shape: Shape, value: Any, words: Any) -> Leaf | Rows | Part:
    key = name.rpartition("-")[2]
    if shape.is_a(Term):
        return grow(form, shape.kind, value, name=name, optional=shape.optional, **words)
    if (item := shape.item) and item.is_a(Term):
        given = dict(enumerate(value or ()))
        slots = [
            grow(
                form,
                item.kind,
                given.get(index),
                name=_path(name, index),
                label=f"{words['label']} {index + 1}",
                help_text=words["help_text"],
                optional=index >= shape.bounds.get("min_length", 0),
            )
            for index in range(shape.bounds.get("max_length") or max(_SLOTS, len(given)))
        ]
        return Rows(slots)
    form.fields[name] = inputs.field_for(key, shape, initial=value, **words)
    return Leaf(form[name])


def _label(key: str) -> str:
    return str(KEYS.get(key) or capfirst(key.replace("_", " ")))


def _path(*steps: object) -> str:
    return "-".join(str(step) for step in steps if step != "")
