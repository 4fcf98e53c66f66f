"""The policy rate and the consumer price index, from the National Bank."""

from datetime import date, datetime, timedelta
from decimal import Decimal

from django.conf import settings
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.core import formats
from billing.core.locks import lock
from billing.feeds import client, sources
from billing.feeds.models import Feed, Fetch
from billing.feeds.sources import BadReplyError, Result
from billing.market import queries
from billing.market.models import Rate
from offers.hours import Month, local_date
from offers.pricing import RateKind

NAME = "Національний банк України"
RATE_DAYS_BACK = 45
INDEX_MONTHS_BACK = 12
#: Days of the next month: when to start asking for an index, and when silence becomes a fault.
INDEX_FIRST_ASKED, INDEX_OVERDUE = 8, 20


def rate_days(at: datetime) -> list[date]:
    """Oldest first, since a change is known by the day before it."""
    return [local_date(at) - timedelta(days=back) for back in range(RATE_DAYS_BACK, -1, -1)]


def fetch_rate(day: date, at: datetime) -> Result:
    value = _ask(f"key?date={day:%Y%m%d}&json", id_api="KEY_PolicyRate")
    if value is None:
        if not queries.calendar().is_working(day):
            return Result(Fetch.Outcome.DAY_OFF)
        if day == local_date(at):
            return Result(Fetch.Outcome.WAITING)
        raise sources.empty_reply()
    if value <= 0:
        raise BadReplyError(_("A policy rate of %s%% cannot be true.") % formats.number(value))
    with transaction.atomic():
        lock("rates")
        ours = _standing(RateKind.NBU_RATE).filter(starts_on__lte=day).order_by("starts_on").last()
        if ours is None or _has_changed(ours, day, value):
            return _store(RateKind.NBU_RATE, day, value)
        return _compare(ours, value)


def _has_changed(ours: Rate, day: date, value: Decimal) -> bool:
    """Whether the bank's figure is new on this very day, and nobody has entered a rate for the change."""
    earlier = Fetch.objects.filter(feed=Feed.Kind.NBU_RATE, day__lt=day, value__isnull=False)
    before = earlier.order_by("day").last()
    if before is None or value in (before.value, ours.value) or ours.starts_on > before.day:
        return False
    calendar = queries.calendar()
    between = (before.day + timedelta(days=step) for step in range(1, (day - before.day).days))
    return not any(calendar.is_working(each) for each in between)


def index_months(at: datetime) -> list[date]:
    """The latest month that may be published, and the earlier ones that have no index."""
    today = local_date(at)
    latest = Month.of(today) - (1 if today.day >= INDEX_FIRST_ASKED else 2)
    known = set(_standing(RateKind.CPI).values_list("starts_on", flat=True))
    earlier = (latest - INDEX_MONTHS_BACK).through(latest - 1)
    return [*(month.first_day for month in earlier if month.first_day not in known), latest.first_day]


def fetch_index(day: date, at: datetime) -> Result:
    # The bank files a month's index under the next month, as the rise in percent.
    published_in = Month.of(day) + 1
    rise = _ask(
        f"inflation?period=m&date={published_in.first_day:%Y%m}&json",
        id_api="prices_price_cpi_",
        mcrd081="Total",
        ku=None,
        tzep="PCPM_",
    )
    if rise is None:
        if local_date(at) < published_in.day(INDEX_OVERDUE):
            return Result(Fetch.Outcome.WAITING)
        raise sources.empty_reply()
    if rise >= 50:
        raise BadReplyError(_("A month’s inflation of %s%% cannot be true.") % formats.number(rise))
    with transaction.atomic():
        lock("rates")
        ours = _standing(RateKind.CPI).filter(starts_on=day).first()
        return _compare(ours, 100 + rise) if ours else _store(RateKind.CPI, day, 100 + rise)


def _ask(path: str, **marks: str | None) -> Decimal | None:
    """The value of the row that has all of `marks`, or `None` if the reply is empty."""
    rows = client.get_json(settings.FEEDS_NBU_URL, path)
    if not rows:
        return None
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise sources.unknown_layout()
    matching = [row for row in rows if all(row.get(key) == mark for key, mark in marks.items())]
    values = {sources.figure(row.get("value")) for row in matching}
    if len(values) != 1:
        raise sources.unknown_layout()
    return values.pop()


def _standing(kind: RateKind) -> QuerySet[Rate]:
    return queries.rates().filter(kind=kind)


def _store(kind: RateKind, day: date, value: Decimal) -> Result:
    report = sources.store("rates", NAME, ("kind", "from", "value"), [(kind, day, sources.plain(value))])
    return Result(Fetch.Outcome.STORED, " ".join([f"{formats.number(value)}%", *report.warnings]), value)


def _compare(ours: Rate, value: Decimal) -> Result:
    if ours.value == value:
        return Result(Fetch.Outcome.SAME, f"{formats.number(value)}%", value)
    message = _(
        "The National Bank gives %(theirs)s%%, and %(ours)s%% stands here from %(day)s. "
        "Nothing was changed: add the rate if ours is wrong."
    ) % {
        "theirs": formats.number(value),
        "ours": formats.number(ours.value),
        "day": formats.day(ours.starts_on),
    }
    return Result(Fetch.Outcome.DIFFERS, message, value)
