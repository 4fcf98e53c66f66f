from collections.abc import Mapping
from datetime import date

from billing.metering import queries
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.metering.operations import store_hourly, store_volumes
from offers import catalogue
from offers.hours import DAY, Hourly, Mask, Month
from offers.terms import Group
from portal.demo import cast, curves

_GAP_HOURS = range(11, 17)
_DAYS_FORECAST_AHEAD = 12
#: The number of the customer who declares a month only once it has begun.
_SLOW_TO_DECLARE = 12


def generate(first: Month, *, today: date) -> None:
    """Readings through yesterday, forecasts and declared volumes through this month, and some plans ahead."""
    current = Month.of(today)
    hourly = [point for point in cast.POINTS if point.group is Group.A]
    monthly = [point for point in cast.POINTS if point.group is Group.B]
    forecasting = [
        point
        for customer in cast.CUSTOMERS
        if catalogue.load()[customer.offer].volumes.forecast
        for point in customer.points
    ]
    _add_hours(
        HourlySeries.Kind.METER,
        {
            (point.eic, month): (curves.metered(point, month), _read_hours(point, month, today))
            for point in hourly
            for month in first.through(Month.of(today - DAY))
        },
    )
    _add_hours(
        HourlySeries.Kind.FORECAST,
        {
            (point.eic, month): (curves.forecast(point, month), month.mask(None, None))
            for point in forecasting
            for month in first.through(current)
        },
    )
    _add_volumes(
        MonthlyVolume.Kind.ACTUAL,
        {(p.eic, month): 1000 * _kwh(p, month) for p in monthly for month in first.through(current - 1)},
    )
    _add_volumes(
        MonthlyVolume.Kind.DECLARED,
        {(p.eic, month): _declared_wh(p, month) for p in cast.POINTS for month in first.through(current)},
    )
    _plan_ahead(current + 1)


def _plan_ahead(month: Month) -> None:
    """Leaves a visitor a forecast to finish, and staff some consumers to remind."""
    declaring: list[cast.Point] = []
    forecasting: list[cast.Point] = []
    for customer in cast.CUSTOMERS:
        terms = catalogue.load()[customer.offer].volumes
        if terms.required and customer.number != _SLOW_TO_DECLARE:
            declaring += customer.points
        if terms.forecast and customer.login:
            forecasting += customer.points
    _add_volumes(
        MonthlyVolume.Kind.DECLARED,
        {(p.eic, each): _declared_wh(p, each) for p in declaring for each in month.through(month + 2)},
    )
    begun = month.mask(None, month.day(_DAYS_FORECAST_AHEAD))
    _add_hours(
        HourlySeries.Kind.FORECAST, {(p.eic, month): (curves.forecast(p, month), begun) for p in forecasting}
    )


def _read_hours(point: cast.Point, month: Month, today: date) -> Mask:
    read = month.mask(None, today - DAY)
    if point.has_gap and month == Month.of(today) - 1:
        # On the last day, since a run during that month has already stored every other.
        read[[month.index(month.last_day, hour) for hour in _GAP_HOURS]] = False
    return read


def _kwh(point: cast.Point, month: Month) -> int:
    return int(curves.metered(point, month)[0].sum()) // 1000


def _declared_wh(point: cast.Point, month: Month) -> int:
    miss = point.misdeclares if month.number % 3 == 0 else 1
    return 1000 * int(round(_kwh(point, month) * miss * curves.wobble(month, point.number, 0.05), -1))


def _add_hours(kind: str, series: Mapping[tuple[str, Month], tuple[Hourly, Mask]]) -> None:
    stored = {(row.eic, row.month): row.channels for row in queries.hourly_series().filter(kind=kind)}
    absent = {key: curves.only(values, wanted, stored.get(key)) for key, (values, wanted) in series.items()}
    store_hourly(kind, absent, source=cast.GENERATED)


def _add_volumes(kind: str, volumes: Mapping[tuple[str, Month], int]) -> None:
    stored = set(queries.monthly_volumes().filter(kind=kind).values_list("eic", "month"))
    store_volumes(kind, {key: wh for key, wh in volumes.items() if key not in stored}, source=cast.GENERATED)
