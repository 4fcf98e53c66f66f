"""What a site is likely to import and export in each hour of a month, judged by its past.

Floats only weigh the past. What comes out is whole Wh.
"""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from offers.hours import KYIV, MISSING, Hourly, Mask, Month

Floats = NDArray[np.float64]

#: Whole months of history worth reading. Older days would weigh next to nothing.
RECENT_MONTHS = 3
#: A day this much older than the last known one counts half.
_HALF_LIFE_DAYS = 14
#: What a working day, a Saturday and a Sunday each tell about the others.
_LIKENESS = np.array([[1, 0.01, 0.01], [0.01, 1, 0.3], [0.01, 0.3, 1]])
#: Each day of the same month a year ago, so that the whole of it weighs about as much as the recent weeks.
_LAST_YEAR_WEIGHT = 0.6
#: The middle of Ukraine.
_LATITUDE = np.radians(49)
#: A generator that exports more than this share in the dark does not follow the sun.
_MOST_IN_THE_DARK = 0.1
_CLOCK = np.arange(24) + 0.5


class _Calendar(NamedTuple):
    """A month, day by day."""

    ordinals: Hourly
    #: Rows and columns of `_LIKENESS`.
    kinds: Hourly
    #: Columns: noon by the clock, the hours of daylight, and the sine of the sun's height at noon.
    sun: Floats
    #: For each hour of the month, its place in a flat table of days by 24 clock hours.
    cells: Hourly


def expected(history: Mapping[Month, Hourly], month: Month) -> Hourly:
    """Two rows of Wh, import and export, from months of the same two rows, which may have gaps.

    All zeros if no hour's import is known. A site whose export is unknown is taken to have none.
    """
    if not any((channels[0] != MISSING).any() for channels in history.values()):
        return np.zeros((2, month.hours), dtype=np.int64)
    target, past = _calendar(month), [_calendar(each) for each in history]
    days = np.concatenate([_by_clock(channels, each) for each, channels in history.items()], axis=1)
    ordinals = np.concatenate([each.ordinals for each in past])
    kinds = np.concatenate([each.kinds for each in past])
    sun = np.concatenate([each.sun for each in past])

    has_data = (days[0] != MISSING).any(axis=1)
    weights = 0.5 ** (np.abs(ordinals[has_data].max() - ordinals) / _HALF_LIFE_DAYS)
    a_year_ago = np.concatenate([np.full(len(_calendar(m).kinds), m + 12 == month) for m in history])
    weights = np.where(a_year_ago, np.maximum(weights, _LAST_YEAR_WEIGHT), weights) * has_data
    by_kind = _LIKENESS[:, kinds] * weights

    taken = _typical(days[0], by_kind)[target.kinds]
    # The weather moves export more than the day of the week does, so every day has a say in it.
    by_kind = by_kind + weights / 2
    given = _typical(days[1], by_kind)[target.kinds]
    if _follows_the_sun(days[1], sun):
        usual_sun = by_kind @ sun / by_kind.sum(axis=1, keepdims=True)
        given = _under_another_sun(given, usual_sun[target.kinds], target.sun)
    return np.rint(np.stack([taken, given]).reshape(2, -1)[:, target.cells]).astype(np.int64)


def spread(total: int, shape: Hourly) -> Hourly:
    """Whole Wh in proportion to `shape` that add up to `total` exactly; even, if `shape` is all zeros."""
    running = np.cumsum(shape if shape.any() else np.ones_like(shape))
    # Rounding the running total, which ends in exactly 1, loses nothing and leaves zeros as they are.
    return np.diff(np.rint(running / running[-1] * total).astype(np.int64), prepend=0)


def fit(total: int, shape: Hourly, *, fixed: Hourly, supplied: Mask) -> Hourly:
    """A month that keeps the `fixed` hours and spreads the rest of `total` over those that are `MISSING`.

    Hours that are not `supplied` are zero. If the fixed hours have overrun the total, the site will
    not stop using energy, so the others stay as `shape` has them.
    """
    free = supplied & (fixed == MISSING)
    hours = np.where(supplied & ~free, fixed, 0)
    if free.any():
        remainder = total - int(hours.sum())
        hours[free] = spread(remainder, shape[free]) if remainder >= 0 else shape[free]
    return hours


@lru_cache(maxsize=256)
def _calendar(month: Month) -> _Calendar:
    days = month.days
    of_year = np.array([day.timetuple().tm_yday for day in days])
    declination = np.radians(23.44) * np.sin(2 * np.pi * (of_year - 81) / 365)
    daylight = 24 / np.pi * np.arccos(-np.tan(_LATITUDE) * np.tan(declination))
    noon = [13 if month.starts_at(month.index(day, 12)).astimezone(KYIV).dst() else 12 for day in days]
    day_of_hour = np.array([month.locate(index)[0].day - 1 for index in range(month.hours)])
    return _Calendar(
        ordinals=np.array([day.toordinal() for day in days]),
        kinds=np.array([max(day.weekday() - 4, 0) for day in days]),
        sun=np.column_stack([noon, daylight, np.cos(_LATITUDE - declination)]),
        cells=day_of_hour * 24 + month.clock_hours,
    )


def _by_clock(channels: Hourly, month: Month) -> Hourly:
    """Channels by days by 24 clock hours. The hour that spring skips is a gap; autumn's counts once."""
    calendar = _calendar(month)
    table = np.full((2, len(calendar.kinds) * 24), MISSING, dtype=np.int64)
    table[:, calendar.cells] = channels
    return table.reshape(2, -1, 24)


def _typical(days: Hourly, weights: Floats) -> Floats:
    """A weighted mean day for each row of `weights`. A clock hour never seen lies between its neighbours."""
    known = days != MISSING
    sums, counts = weights @ np.where(known, days, 0.0), weights @ known.astype(np.float64)
    seen = counts[0] > 0
    if not seen.any():
        return np.zeros_like(sums)
    means: Floats = sums[:, seen] / counts[:, seen]
    return means if seen.all() else np.stack([np.interp(_CLOCK, _CLOCK[seen], row) for row in means])


def _follows_the_sun(days: Hourly, sun: Floats) -> bool:
    given = np.maximum(days, 0)
    dark = np.abs(_CLOCK - sun[:, :1]) > sun[:, 1:2] / 2 + 1
    return bool(given[dark].sum() < _MOST_IN_THE_DARK * given.sum())


def _under_another_sun(days: Floats, then: Floats, now: Floats) -> Floats:
    """Each day stretched about noon to its own daylight, and scaled to its own sun's height."""
    _noon, longer, higher = (now / then).T[:, :, None]
    source = np.clip(then[:, :1] + (_CLOCK - now[:, :1]) / longer - 0.5, 0, 23)
    places = source + 24 * np.arange(len(days))[:, None]
    moved: Floats = np.interp(places, np.arange(days.size), days.ravel()) * higher
    return moved
