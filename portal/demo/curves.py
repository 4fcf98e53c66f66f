"""Plausible hourly figures. A month always comes out the same, and all of them share one sky."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from offers.hours import MISSING, Hourly, Mask, Month, hours_in_day
from portal.demo.cast import Point, Profile

Curve = NDArray[np.float64]

_LATITUDE, _LONGITUDE = np.radians(49.5), 30
#: UAH/MWh.
PRICE_FLOOR, PRICE_CAP = 10, 15_000

# Each shape is a working day's level at some wall-clock hours, then the weekend's share of it.
_LOADS: dict[Profile, tuple[dict[int, float], float]] = {
    "home": ({0: 0.6, 4: 0.45, 7: 1.2, 10: 0.75, 15: 0.8, 19: 1.9, 21: 1.7, 23: 0.9}, 1.15),
    "office": ({0: 0.35, 6: 0.35, 9: 1.7, 13: 1.8, 17: 1.5, 20: 0.45, 23: 0.35}, 0.4),
    "shop": ({0: 0.5, 6: 0.5, 9: 1.2, 14: 1.3, 19: 1.5, 22: 0.6, 23: 0.5}, 1.05),
    "plant": ({0: 0.7, 5: 0.7, 8: 1.35, 12: 1.2, 16: 1.35, 21: 0.9, 23: 0.7}, 0.55),
}
_PRICES = ({0: 5200, 3: 3900, 5: 4400, 8: 7000, 12: 6300, 16: 6900, 19: 10400, 21: 10800, 23: 6600}, 0.88)

_SKY, _MARKET, _LOAD, _FORECAST, _FIGURES = range(5)


def _random(month: Month, stream: int, number: int = 0) -> np.random.Generator:
    return np.random.default_rng([month.year, month.number, stream, number])


def wobble(month: Month, number: int, spread: float) -> float:
    """A factor within `spread` of 1 that is always the same for this month and number."""
    return float(_random(month, _FIGURES, number).uniform(1 - spread, 1 + spread))


def _hourly(month: Month, by_day: ArrayLike) -> Curve:
    return np.repeat(np.asarray(by_day, dtype=np.float64), [hours_in_day(day) for day in month.days])


def _day_of_year(month: Month) -> Curve:
    return _hourly(month, [day.timetuple().tm_yday for day in month.days])


def _season(month: Month, *, peak_day: int) -> Curve:
    """1 on that day of the year, and -1 half a year away."""
    return np.cos(2 * np.pi * (_day_of_year(month) - peak_day) / 365)


def _shaped(month: Month, levels: Mapping[int, float], weekend: float) -> Curve:
    by_clock = np.interp(month.clock_hours, list(levels), list(levels.values()))
    return by_clock * _hourly(month, [weekend if day.weekday() >= 5 else 1 for day in month.days])


@cache
def _sun(month: Month) -> Curve:
    """What a kW of panels gives, in kW."""
    utc = (month.starts_at(0).hour + np.arange(month.hours) + 0.5) % 24
    tilt = np.radians(23.44) * _season(month, peak_day=172)
    angle = np.radians(15 * (utc - 12) + _LONGITUDE)
    height = np.sin(_LATITUDE) * np.sin(tilt) + np.cos(_LATITUDE) * np.cos(tilt) * np.cos(angle)
    random = _random(month, _SKY)
    winter = float(_season(month, peak_day=355).mean())
    clearness = _hourly(month, 0.15 + 0.85 * random.beta(1.5 - 0.6 * winter, 0.75, len(month.days)))
    passing_clouds = 1 - (1 - clearness) * random.uniform(-0.4, 0.6, month.hours)
    return 0.9 * np.maximum(height, 0) ** 1.1 * np.minimum(clearness * passing_clouds, 1)


def prices(month: Month) -> Hourly:
    """Kopecks per MWh: dear in the evening, and down to the floor on bright spring noons."""
    random = _random(month, _MARKET)
    level = _shaped(month, *_PRICES) * (1 + 0.14 * _season(month, peak_day=20))
    level *= _hourly(month, random.normal(1, 0.09, len(month.days))) * random.normal(1, 0.05, month.hours)
    glut = _sun(month) * (4400 + 4400 * np.maximum(_season(month, peak_day=95), 0) ** 2)
    return np.rint(100 * np.clip(level - glut, PRICE_FLOOR, PRICE_CAP)).astype(np.int64)


def _load(point: Point, month: Month) -> Curve:
    """kW, as the site's owner would expect it."""
    swing = 0.25 if point.profile == "home" else 0.1
    shape = _shaped(month, *_LOADS[point.profile])
    return shape / shape.mean() * point.monthly_kwh / 730 * (1 + swing * _season(month, peak_day=15))


def metered(point: Point, month: Month) -> Hourly:
    """Wh of import and export."""
    random = _random(month, _LOAD, point.number)
    noise = random.lognormal(0, 0.25 if point.profile == "home" else 0.08, month.hours)
    load = np.minimum(_load(point, month) * noise, point.contracted_kw)
    solar = _sun(month) * point.solar_kw
    # Within an hour the flow turns with each cloud and kettle, so a meter counts some of both.
    return _channels(load - solar, both_ways=np.minimum(load, solar) * random.uniform(0, 0.08, month.hours))


def forecast(point: Point, month: Month) -> Hourly:
    """As `metered`, by someone who is a little off on most days and gets the weather wrong on a few."""
    random = _random(month, _FORECAST, point.number)
    days = len(month.days)
    miss = random.normal(1, 0.1, days) * random.choice([1, 0.55, 1.5], days, p=[0.84, 0.08, 0.08])
    solar = np.minimum(_sun(month) * _hourly(month, miss) * random.normal(1, 0.06, month.hours), 0.85)
    return _channels(_load(point, month) - solar * point.solar_kw)


def _channels(net_kw: Curve, both_ways: Curve | float = 0) -> Hourly:
    return np.rint(1000 * (np.maximum([net_kw, -net_kw], 0) + both_ways)).astype(np.int64)


def only(series: Hourly, wanted: Mask, stored: Hourly | None) -> Hourly:
    """`series` in the `wanted` hours that `stored` lacks, and `MISSING` in all others."""
    return np.where(wanted if stored is None else wanted & (stored == MISSING), series, MISSING)
