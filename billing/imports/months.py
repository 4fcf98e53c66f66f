"""Months of hourly figures being gathered from a file, whatever its layout, and the gaps left in them."""

from array import array
from decimal import Decimal

import numpy as np
from django.utils.translation import gettext as _

from billing.core import formats
from billing.core.errors import RefusedError
from billing.imports.shelf import Shelf
from offers.hours import MISSING, Hourly, Mask, Month, hours_in_day

MOST_MONTHS = 100_000
#: Months that `make_room` lets stay in memory.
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
    """Takes four bytes a value, as the stored months do."""

    def __init__(self, channels: int) -> None:
        self._channels = channels
        self._whole: dict[Key, array[int]] = {}
        self._fractions: dict[Key, array[int]] = {}
        self._shelf = Shelf[Key]()
        self._is_interleaved = False

    @property
    def keys(self) -> list[Key]:
        return [*self._shelf.places, *self._whole]

    @property
    def is_rounded(self) -> bool:
        return bool(self._fractions)

    def open(self, eic: str, month: Month) -> "array[int]":
        """The month's whole units, hour after hour, with each hour's channels side by side."""
        if (eic, month) in self._shelf.places:
            self._whole[eic, month], self._is_interleaved = self._shelf.take((eic, month)), True
        elif (eic, month) not in self._whole:
            if len(self._whole) + len(self._shelf.places) >= MOST_MONTHS:
                raise TooManyMonthsError(
                    _("The file has more than %d months of sites. Split it.") % MOST_MONTHS
                )
            self._whole[eic, month] = array("i", [MISSING]) * (month.hours * self._channels)
        return self._whole[eic, month]

    def make_room(self) -> bool:
        """Move months to disk if there are many, and say so: arrays that `open` gave are then void.

        It stops once a file has come back to such a month, as one in order of hours does all the time.
        """
        if self._is_interleaved or len(self._whole) < MOST_AT_HAND:
            return False
        while self._whole:
            self._shelf.put(*self._whole.popitem())
        return True

    def put(self, eic: str, month: Month, index: int, channel: int, units: Decimal) -> None:
        """Raises `ConflictError` if the hour already has another value."""
        values, slot = self.open(eic, month), index * self._channels + channel
        whole, fraction = divmod(round(units * _FINE), _FINE)
        fractions = self._fractions.get((eic, month))
        earlier = values[slot], fractions[slot] if fractions else 0
        if values[slot] != MISSING and earlier != (whole, fraction):
            raise ConflictError(earlier[0] + Decimal(earlier[1]) / _FINE)
        values[slot] = whole
        if fraction:
            if fractions is None:
                fractions = self._fractions[eic, month] = array("q", [0]) * len(values)
            fractions[slot] = fraction

    def name_site(self, eic: str) -> None:
        """Gives the EIC to a file that has none."""
        self._whole |= {key: self._shelf.take(key) for key in list(self._shelf.places)}
        self._whole = {(eic, month): values for (_eic, month), values in self._whole.items()}
        self._fractions = {(eic, month): values for (_eic, month), values in self._fractions.items()}

    def summed(self, parts: int) -> tuple["Months", list[tuple[str, Month, int]]]:
        """Adds up each run of `parts` channels, which are the intervals of an hour.

        An hour that lacks some of them is a gap. Those are listed too, each as its EIC, month and index.
        """
        if parts == 1:
            return self, []
        hours, partial = Months(self._channels // parts), []
        for key, whole in self._whole.items():
            values = np.array(whole, dtype=np.int64).reshape(-1, parts)
            counts = (values != MISSING).sum(axis=1)
            lacking = np.flatnonzero((counts > 0) & (counts < parts)) // hours._channels
            partial += [(*key, index) for index in np.unique(lacking).tolist()]
            if not (is_whole := counts == parts).any():
                continue
            sums = values.sum(axis=1)
            if key in self._fractions:
                carried, fractions = np.divmod(
                    np.reshape(self._fractions[key], (-1, parts)).sum(axis=1), _FINE
                )
                sums += carried
                if fractions[is_whole].any():
                    hours._fractions[key] = array("q", np.where(is_whole, fractions, 0).tolist())
            hours._whole[key] = array("i", np.where(is_whole, sums, MISSING).tolist())
        return hours, partial

    def series(self, key: Key) -> Hourly:
        """A row per channel. Fractions are rounded half to even, and each remainder goes to the next hour."""
        units = self._whole[key] if key in self._whole else self._shelf.read(key)
        values = np.array(units, dtype=np.int64)
        if fractions := self._fractions.get(key):
            carried = [0] * self._channels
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
