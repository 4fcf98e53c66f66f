"""Months of hourly figures being gathered from a file, whatever its layout, and the gaps left in them."""

from array import array
from collections.abc import Callable
from decimal import Decimal

import numpy as np
from django.utils.translation import gettext as _

from billing.core import formats
from billing.core.errors import RefusedError
from billing.imports.shelf import Shelf
from offers.hours import MISSING, Hourly, Mask, Month, hours_in_day

MOST_MONTHS = 100_000
#: Months that may stay in memory.
MOST_AT_HAND = 500

#: The parts into which a stored unit is split until it is rounded.
_FINE = 10**15

Key = tuple[str, Month]


class TooManyMonthsError(RefusedError):
    pass


class ConflictError(Exception):
    def __init__(self, earlier: Decimal) -> None:
        self.earlier = earlier


class Months:
    """Takes four bytes a value, as the stored months do, and moves months to disk when there are many.

    `on_shelving` is called when it does: the arrays that `open` has given are then void.
    """

    def __init__(self, channels: int, on_shelving: Callable[[], None] = lambda: None) -> None:
        self._channels = channels
        self._on_shelving = on_shelving
        self._whole = Shelf[Key]("i")
        #: Only for the months that have a value finer than a unit.
        self._fractions = Shelf[Key]("q")
        self._is_interleaved = False

    @property
    def keys(self) -> list[Key]:
        return self._whole.keys

    @property
    def is_rounded(self) -> bool:
        return len(self._fractions) > 0

    def open(self, eic: str, month: Month) -> "array[int]":
        """The month's whole units, hour after hour, with each hour's channels side by side."""
        key = eic, month
        if (values := self._whole.at_hand.get(key)) is not None:
            return values
        if key in self._whole:
            # A file in order of hours comes back to every month all the time, so shelving stops.
            self._is_interleaved = True
            if key in self._fractions:
                self._fractions.take(key)
            return self._whole.take(key)
        if len(self._whole) >= MOST_MONTHS:
            raise TooManyMonthsError(_("The file has more than %d months of sites. Split it.") % MOST_MONTHS)
        if len(self._whole.at_hand) >= MOST_AT_HAND and not self._is_interleaved:
            self._whole.put_away()
            self._fractions.put_away()
            self._on_shelving()
        values = self._whole.at_hand[key] = array("i", [MISSING]) * (month.hours * self._channels)
        return values

    def put(self, eic: str, month: Month, index: int, channel: int, units: Decimal) -> None:
        """Raises `ConflictError` if the hour already has another value."""
        values, slot = self.open(eic, month), index * self._channels + channel
        whole, fraction = divmod(round(units * _FINE), _FINE)
        fractions = self._fractions.at_hand.get((eic, month))
        earlier = values[slot], fractions[slot] if fractions else 0
        if values[slot] != MISSING and earlier != (whole, fraction):
            raise ConflictError(earlier[0] + Decimal(earlier[1]) / _FINE)
        values[slot] = whole
        if fraction:
            if fractions is None:
                fractions = self._fractions.at_hand[eic, month] = array("q", [0]) * len(values)
            fractions[slot] = fraction

    def name_site(self, eic: str) -> None:
        """Gives the EIC to a file that has none."""
        for shelf in (self._whole, self._fractions):
            shelf.at_hand = {(eic, key[1]): shelf.take(key) for key in shelf.keys}

    def summed(self, parts: int) -> tuple["Months", list[tuple[str, Month, int]]]:
        """Adds up each run of `parts` channels, which are the intervals of an hour.

        An hour that lacks some of them is a gap. Those are listed too, each as its EIC, month and index.
        """
        if parts == 1:
            return self, []
        hours, partial = Months(self._channels // parts), []
        for key in self.keys:
            values = np.array(self._whole.read(key), dtype=np.int64).reshape(-1, parts)
            counts = (values != MISSING).sum(axis=1)
            lacking = np.flatnonzero((counts > 0) & (counts < parts)) // hours._channels
            partial += [(*key, index) for index in np.unique(lacking).tolist()]
            if not (is_whole := counts == parts).any():
                continue
            summed, sums = hours.open(*key), values.sum(axis=1)
            if key in self._fractions:
                fine = np.reshape(self._fractions.read(key), (-1, parts))
                carried, fractions = np.divmod(fine.sum(axis=1), _FINE)
                sums += carried
                if fractions[is_whole].any():
                    hours._fractions.at_hand[key] = array("q", np.where(is_whole, fractions, 0).tolist())
            summed[:] = array("i", np.where(is_whole, sums, MISSING).tolist())
        return hours, partial

    def series(self, key: Key) -> Hourly:
        """A row per channel. Fractions are rounded half to even, and each remainder goes to the next hour."""
        units = self._whole.read(key)
        values = np.array(units, dtype=np.int64)
        if key in self._fractions:
            fractions, carried = self._fractions.read(key), [0] * self._channels
            for slot, whole in enumerate(units):
                if whole != MISSING:
                    exact = whole * _FINE + fractions[slot] + carried[slot % self._channels]
                    nearest = round(exact, -15)
                    values[slot], carried[slot % self._channels] = nearest // _FINE, exact - nearest
        return values.reshape(-1, self._channels).T


def describe_gaps(month: Month, gaps: Mask) -> str:
    day, hour = month.locate(int(gaps.argmax()))
    text = _("%(month)s: hours with no value: %(count)d; the first is hour %(hour)d of %(day)s.") % {
        "month": formats.month_name(month),
        "count": gaps.sum(),
        "hour": hour,
        "day": formats.day(day),
    }
    for day in month.days:
        if hours_in_day(day) == 25 and gaps[month.span(day, day)].nonzero()[0].tolist() == [24]:
            text += " " + _(
                "%s has 25 hours and 24 values. "
                "If the repeated hour was left out, the later ones are an hour early."
            ) % formats.day(day)
    return text
