"""What each layout's reader gives back, and the steps that they share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports.common import outside
from billing.imports.hourly import Figures, repeated
from billing.imports.models import MeterCode
from billing.imports.months import ConflictError, Key, Months
from billing.imports.reports import first_few
from billing.tables.problems import UnreadableError
from offers.hours import MISSING, Hourly, Month


@dataclass
class Reading:
    months: Months
    #: The layout's name, and what was settled about it.
    understood: dict[str, str]
    warnings: list[str] = field(default_factory=list)
    #: Channels that the file lacks, and that staff say are zero.
    zero_channels: Sequence[int] = ()
    #: To remember once the file is stored.
    new_codes: Sequence[MeterCode] = ()

    def series(self, key: Key) -> Hourly:
        given = self.months.series(key)
        for channel in self.zero_channels:
            given[channel, given[1 - channel] != MISSING] = 0
        return given


class Intervals:
    """Gathers figures of `step` minutes each, and sums them to hours."""

    def __init__(self, figures: Figures, step: int, month: Month | None) -> None:
        self.parts = 60 // step
        self._figures = figures
        self._month = month
        self._months = Months(len(figures.channels) * self.parts)

    def put(self, eic: str, month: Month, slot: int, channel: int, value: Decimal) -> None:
        """`slot` counts intervals from the month's start. Raises `UnreadableError` with the cause."""
        if self._month and month != self._month:
            raise UnreadableError(outside(self._month))
        if abs(value) * self.parts > self._figures.most:
            most = formats.number(self._figures.most // self.parts)
            raise UnreadableError(_("The value is too large: the most is %s.") % most)
        index, part = divmod(slot, self.parts)
        places = self._figures.places
        try:
            self._months.put(eic, month, index, channel * self.parts + part, value.scaleb(places))
        except ConflictError as conflict:
            day, hour = month.locate(index)
            earlier = formats.number(conflict.earlier.scaleb(-places).normalize())
            raise UnreadableError(repeated(day, hour, earlier)) from None

    def reading(self, understood: dict[str, str], warnings: list[str]) -> Reading:
        months, partial = self._months.summed(self.parts)
        if not months.keys:
            raise UnreadableError(_("The file has no whole hour with a value."))
        if self.parts > 1:
            understood[_("Step")] = _("%d minutes, summed to hours") % (60 // self.parts)
        lacking = (
            _("%(eic)s: hour %(hour)d of %(day)s lacks some of its intervals, and is left as a gap.")
            % {"eic": eic, "hour": month.locate(index)[1], "day": formats.day(month.locate(index)[0])}
            for eic, month, index in partial
        )
        return Reading(months, understood, [*warnings, *first_few(lacking)])


def wrong_total(total: Decimal, found: Decimal) -> str:
    return _("The total is %(total)s, but the values add up to %(sum)s.") % {
        "total": formats.number(total.normalize()),
        "sum": formats.number(found.normalize()),
    }
