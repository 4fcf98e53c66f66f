"""Day-ahead prices from the Market Operator, a day at a time."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from billing.core import formats
from billing.core.locks import lock
from billing.feeds import client, sources
from billing.feeds.models import Fetch
from billing.feeds.sources import BadReplyError, Result
from billing.imports.prices import unusual
from billing.market import queries
from offers.hours import MISSING, Hourly, Month, hours_in_day, instant, local_date

NAME = "АТ «Оператор ринку»"
#: Kyiv time on the day before delivery: when to start asking, and when silence becomes a fault.
FIRST_ASKED, OVERDUE = time(13), time(18)


def wanted(at: datetime) -> list[date]:
    """Tomorrow, today, then each day of this month and the last that lacks a price."""
    today = local_date(at)
    missed: list[date] = []
    for month in (Month.of(today) - 1, Month.of(today)):
        stored = _stored(month)
        missed += [day for day in month.days if day < today and MISSING in stored[month.span(day, day)]]
    tomorrow = [today + timedelta(days=1)] if at >= instant(today, FIRST_ASKED) else []
    return [*tomorrow, today, *reversed(missed)]


def fetch(day: date, at: datetime) -> Result:
    prices = _ask(day)
    if not prices:
        if at < instant(day - timedelta(days=1), OVERDUE):
            return Result(Fetch.Outcome.WAITING)
        raise sources.empty_reply()
    if len(prices) != hours_in_day(day):
        raise BadReplyError(
            _("Prices in the reply: %(count)d. Hours in the day: %(hours)d.")
            % {"count": len(prices), "hours": hours_in_day(day)}
        )
    return _store(day, prices)


def _ask(day: date) -> list[Decimal]:
    reply = client.get_json(settings.FEEDS_PRICES_URL, f"PXS/get_pxs_hdata/{day:%d.%m.%Y}/DAM/2")
    if not reply:
        return []
    if not isinstance(reply, dict) or not isinstance(reply.get("pricesData"), list):
        raise sources.unknown_layout()
    prices = [sources.figure(each) for each in reply["pricesData"] if each not in (None, "")]
    # Only the last cells may be blank, as on the short day: a blank before a price would shift the hours.
    if any(each in (None, "") for each in reply["pricesData"][: len(prices)]):
        raise BadReplyError(_("The reply lacks the price of some hours."))
    # One hour may cost nothing. A whole day of zeros is a form that has not been filled in.
    return prices if any(prices) else []


@transaction.atomic
def _store(day: date, prices: list[Decimal]) -> Result:
    lock("prices")
    month = Month.of(day)
    span = month.span(day, day)
    stored = _stored(month)[span].tolist()
    for hour, (ours, theirs) in enumerate(zip(stored, prices, strict=True), 1):
        if ours not in (MISSING, theirs * 100):
            message = _(
                "Hour %(hour)d costs %(theirs)s UAH/MWh there, and %(ours)s here. "
                "Nothing was changed: upload the day’s prices if ours are wrong."
            ) % {"hour": hour, "theirs": formats.number(theirs, least=2), "ours": formats.money(ours)}
            return Result(Fetch.Outcome.DIFFERS, message)
    if MISSING not in stored:
        return Result(Fetch.Outcome.SAME)
    rows = [(day, hour, sources.plain(price)) for hour, price in enumerate(prices, 1)]
    sources.store("prices", f"{NAME}, {day}", ("date", "hour", "price"), rows)
    # The import's own warnings would also list the rest of the month as a gap.
    fetched = month.empty_series()
    fetched[span] = _stored(month)[span]
    return Result(Fetch.Outcome.STORED, " ".join(unusual({month: fetched})))


def _stored(month: Month) -> Hourly:
    row = queries.price_months().filter(month=month).first()
    return row.prices if row else month.empty_series()
