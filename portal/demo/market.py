from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from billing.market import national, queries
from billing.market.operations import NewRate, store_prices, store_rates
from offers.hours import DAY, Month
from offers.pricing import RateKey, RateKind
from offers.units import hryvnias
from portal.demo import cast, curves

#: UAH/MWh by voltage class.
_DISTRIBUTION = {1: Decimal("340.00"), 2: Decimal("2150.00")}
#: Each monthly market figure as a multiple of the month's mean day-ahead price.
_OF_DAY_AHEAD = {
    RateKind.DAM_AVERAGE: 1,
    RateKind.PURCHASE_B: 1.04,
    RateKind.PURCHASE_B_PUBLISHED: 1.07,
    RateKind.IMBALANCE_POSITIVE: 0.6,
    RateKind.IMBALANCE_NEGATIVE: 1.35,
}


def generate(first: Month, *, today: date) -> None:
    """Day-ahead prices through tomorrow, and each rate that the national figures lack."""
    tomorrow = today + DAY
    stored = {row.month: row.prices for row in queries.price_months()}
    store_prices(
        {
            month: curves.only(curves.prices(month), month.mask(None, tomorrow), stored.get(month))
            for month in first.through(Month.of(tomorrow))
        },
        source=cast.GENERATED,
    )
    book = queries.rate_book()
    store_rates(
        NewRate(key, day, value, cast.GENERATED)
        for key, day, value in _rates(first, Month.of(today))
        if book.get(key, day) is None
    )


def _rates(first: Month, current: Month) -> Iterator[tuple[RateKey, date, Decimal]]:
    networks = sorted({(point.dso, point.voltage_class) for point in cast.POINTS})
    for dso, voltage_class in networks:
        yield (
            RateKey(RateKind.DISTRIBUTION, dso, voltage_class),
            first.first_day,
            _DISTRIBUTION[voltage_class],
        )
    # For a history that starts before the national figures do.
    earliest = {rate.key: rate.value for rate in reversed(national.rates()) if not rate.key.kind.is_monthly}
    for key, value in earliest.items():
        yield key, first.first_day, value

    # An advance is priced on the figures of two months before.
    for month in (first - 2).through(current):
        day, mean = month.first_day, float(curves.prices(month).mean())
        for kind, multiple in _OF_DAY_AHEAD.items():
            yield RateKey(kind), day, hryvnias(round(mean * multiple))
        for dso, voltage_class in networks:
            price = hryvnias(round(mean * 1.1)) + 900 + _DISTRIBUTION[voltage_class]
            yield RateKey(RateKind.UNIVERSAL, dso, voltage_class), day, price
        if month < current - 1:
            yield RateKey(RateKind.CPI), day, Decimal(round(1006 * curves.wobble(month, 0, 0.007))).scaleb(-1)
