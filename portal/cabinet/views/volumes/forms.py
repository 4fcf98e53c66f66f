"""One form for any set of volumes: months, days or reports."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext as _

from billing.core import formats
from billing.planning import volumes_checks as checks
from billing.planning.volumes_operations import Entry, Saved, VolumesRefusedError
from billing.tables.numbers import Numbers
from billing.tables.problems import UnreadableError
from offers import units

_MOST_KWH = 10**10


def as_typed(wh: int | None) -> str:
    """Without a comma between thousands, which could be read back as the decimal mark."""
    if wh is None:
        return ""
    text = formats.number(units.kilo(wh))
    return text if "," in _half() else text.replace(",", formats.NO_BREAK)


def _half() -> str:
    return formats.number(Decimal("0.5"))


class KwhField(forms.CharField):
    """Gives Wh. Either decimal mark will do, but `12.000` is refused where the language writes `12,5`."""

    def __init__(self, **kwargs: Any) -> None:
        widget = forms.TextInput({"inputmode": "decimal", "autocomplete": "off"})
        super().__init__(required=False, max_length=24, widget=widget, **kwargs)

    def clean(self, value: Any) -> int | None:
        if not (text := super().clean(value)):
            return None
        try:
            kwh = Numbers(lambda: iter([_half()]))(text)
            if 0 <= kwh < _MOST_KWH:
                return units.whole(kwh, 3)
        except (UnreadableError, ValueError):
            pass
        raise forms.ValidationError(
            _("Write kWh as in %s: not below zero, with at most three decimals.") % as_typed(12_500_500)
        )


@dataclass(frozen=True)
class Cell:
    #: As the operation knows it: an EIC, and a month or a day.
    key: tuple[str, Any]
    label: str
    wh: int | None
    #: Why it cannot be changed now.
    closed: str | None
    #: Whatever else the page shows beside it.
    about: Mapping[str, Any]

    @property
    def name(self) -> str:
        return "-".join(map(str, self.key))


class VolumesForm(forms.Form):
    """Each figure travels with what stood there when the page was opened, and only edited ones are sent on.

    A cell that has closed since then is still taken, so that it is refused in words and stays on the page.
    """

    def __init__(self, cells: Sequence[Cell], posted: QueryDict | None, *, can_write: bool) -> None:
        self._typed: dict[str, Any] = {} if posted is None else dict(posted.items())
        super().__init__(None if posted is None else self._typed)
        self.cells = cells
        for cell in cells:
            if (can_write and not cell.closed) if posted is None else cell.name in posted:
                self.fields[cell.name] = KwhField(label=cell.label, initial=as_typed(cell.wh))
                self.fields[f"seen-{cell.name}"] = forms.IntegerField(
                    required=False, initial=cell.wh, widget=forms.HiddenInput
                )

    def rows(self) -> Iterator[dict[str, Any]]:
        for cell in self.cells:
            fields = {"field": cell.name, "seen": f"seen-{cell.name}"} if cell.name in self.fields else {}
            yield {**vars(cell), **cell.about, **{part: self[name] for part, name in fields.items()}}

    def fill(self, figures: Mapping[tuple[str, Any], int]) -> None:
        """Put the figures into the fields that are empty."""
        for cell in self.cells:
            if cell.key in figures and not self._typed.get(cell.name, "").strip():
                self._typed[cell.name] = as_typed(figures[cell.key])

    def submit(self, operation: Callable[..., Saved]) -> Saved | None:
        """`None` if nothing was stored; the errors then say why."""
        if not self.is_valid():
            return None
        entries, cells = {}, {cell.key: cell for cell in self.cells}
        for cell in self.cells:
            wh, seen_wh = self.cleaned_data.get(cell.name), self.cleaned_data.get(f"seen-{cell.name}")
            if wh is None and seen_wh is not None:
                self.add_error(cell.name, _("A volume cannot be removed. Write 0 if there is none."))
            elif wh is not None and wh != seen_wh:
                entries[cell.key] = Entry(wh, seen_wh)
        if self.errors:
            return None
        try:
            return operation(entries=entries)
        except VolumesRefusedError as error:
            for key, problem in error.problems.items():
                cell = cells[key]
                self.add_error(cell.name, problem)
                if problem == checks.stale(cell.wh):
                    self._typed[f"seen-{cell.name}"] = cell.wh
            return None


class TrialForm(forms.Form):
    def __init__(self, query: QueryDict) -> None:
        super().__init__(query)
        self.fields["kwh"] = KwhField(label=_("What if the month comes to, kWh"))

    @property
    def wh(self) -> int | None:
        return self.cleaned_data["kwh"] if self.is_valid() else None
