from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet
from pydantic import BaseModel

from billing.core.versions import standing
from billing.market import models
from offers.hours import Month
from offers.pricing import Emergency, Market, RateBook, RateKind
from offers.pricing.market import ordinary_days_before
from offers.terms.prices import LONGEST_EMERGENCY_MEAN
from offers.workdays import Calendar


class MarketPins(BaseModel, frozen=True):
    """Names exactly the stored figures that make up a month's market."""

    prices: tuple[int, ...]
    rates: tuple[int, ...]
    emergencies: tuple[tuple[date, date | None], ...]


def price_months() -> QuerySet[models.PriceMonth]:
    """The standing version of each month's day-ahead prices."""
    return standing(models.PriceMonth.objects.all(), "month")


def last_rate_versions() -> QuerySet[models.Rate]:
    """The last version of each rate, though it be a withdrawal."""
    return standing(models.Rate.objects.all(), "kind", "dso", "voltage_class", "trade_zone", "starts_on")


def rates() -> QuerySet[models.Rate]:
    """The standing version of each rate that is not withdrawn."""
    return last_rate_versions().filter(is_withdrawn=False)


def rate_book(rows: Iterable[models.Rate] | None = None) -> RateBook:
    """The book of `rows`, or of every standing rate."""
    return RateBook((row.key, row.starts_on, row.value) for row in (rates() if rows is None else rows))


def calendar() -> Calendar:
    return Calendar(dict(models.CalendarException.objects.values_list("day", "is_working")))


def pins(month: Month) -> MarketPins:
    """What now stands for `month`."""
    announced = models.Emergency.objects.filter(announced_on__lte=month.last_day)
    emergencies = [Emergency(*dates) for dates in announced.values_list("announced_on", "ended_on")]
    earliest = month
    if treated := [day for day in month.days if any(emergency.covers(day) for emergency in emergencies)]:
        earliest = Month.of(ordinary_days_before(treated[0], LONGEST_EMERGENCY_MEAN, emergencies)[-1])

    in_force: dict[tuple[object, ...], int] = {}
    rate_ids = []
    dated = rates().filter(starts_on__lte=month.last_day).order_by("starts_on")
    for pk, starts_on, kind, *scope in dated.values_list(
        "pk", "starts_on", "kind", "dso", "voltage_class", "trade_zone"
    ):
        if starts_on >= month.first_day:
            rate_ids.append(pk)
        elif not RateKind(kind).is_monthly:
            in_force[kind, *scope] = pk
    return MarketPins(
        prices=tuple(
            sorted(price_months().filter(month__range=(earliest, month)).values_list("pk", flat=True))
        ),
        rates=tuple(sorted([*rate_ids, *in_force.values()])),
        emergencies=tuple(emergencies),
    )


def market(month: Month, pinned: MarketPins | None = None) -> Market:
    """The month's market as it now stands, or as it stood when `pinned` was taken."""
    pinned = pinned or pins(month)
    return Market(
        month=month,
        rates=rate_book(models.Rate.objects.filter(pk__in=pinned.rates)),
        prices={row.month: row.prices for row in models.PriceMonth.objects.filter(pk__in=pinned.prices)},
        emergencies=[Emergency(*dates) for dates in pinned.emergencies],
    )
