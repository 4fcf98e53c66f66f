from itertools import groupby
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from billing.contracts.models import Membership
from billing.contracts.queries import supplied_between
from billing.core import formats
from billing.settlements.outlook import DayPrices, coming_prices
from offers.hours import DAY, Month
from portal.cabinet.guard import member_required
from portal.cabinet.views.months import drawing
from portal.cabinet.views.months.wording import hour_name


@member_required()
def price_page(request: HttpRequest, membership: Membership) -> HttpResponse:
    """Today's and tomorrow's prices of `?site=`, by default the first."""
    contract, today = membership.contract, timezone.localdate()
    sites = {site.eic: site.address for site in supplied_between(contract.sites.all(), today, today + DAY)}
    eic = request.GET.get("site") or next(iter(sites), "")
    if eic and eic not in sites:
        raise Http404
    days = [_shown(prices) for prices in coming_prices(contract, eic, today=today)]
    context = {"contract": contract, "choices": sites, "eic": eic, "days": days, "today": today}
    return render(request, "cabinet/months/prices.html", context)


def _shown(prices: DayPrices) -> dict[str, Any]:
    rows = [(hour_name(Month.of(prices.day), hour.position), hour) for hour in prices.hours]
    if not rows:
        return {"prices": prices}
    levels = sorted({hour.import_price for hour in prices.hours})
    extremes = (levels[0], levels[-1]) if len(levels) > 1 else ()
    return {
        "prices": prices,
        "rows": rows,
        "chart": drawing.of_prices(prices),
        "has_export": prices.hours[0].export_price is not None,
        "extremes": [(_hours_at(prices, price), price) for price in extremes],
    }


def _hours_at(prices: DayPrices, price: int) -> str:
    """Every run of hours with this import price, as `00:00–07:00, 23:00–24:00`."""
    month, spans = Month.of(prices.day), []
    for level, hours in groupby(prices.hours, key=lambda hour: hour.import_price):
        if level == price:
            run = [hour.position for hour in hours]
            spans.append(formats.clock_range(month, run[0], run[-1]))
    return ", ".join(spans)
