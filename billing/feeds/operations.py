import time
from datetime import date, datetime, timedelta

from django.db import transaction

from billing.core.errors import RefusedError
from billing.feeds import nbu, prices
from billing.feeds.client import ServiceError
from billing.feeds.models import Feed, Fetch
from billing.feeds.sources import Result, Source

SOURCES: dict[str, Source] = {
    Feed.Kind.PRICES: Source(prices.wanted, prices.fetch),
    Feed.Kind.NBU_RATE: Source(nbu.rate_days, nbu.fetch_rate),
    Feed.Kind.CPI: Source(nbu.index_months, nbu.fetch_index),
}
#: A little under an hour and a day, so that a schedule's jitter skips no turn.
RETRY_AFTER, COMPARE_AFTER = timedelta(minutes=50), timedelta(hours=23)
#: Seconds after which a feed leaves its remaining days to the next run.
LONGEST_RUN = 60
#: A service that fails this many times running is left alone until the next run.
MOST_FAILURES = 2


def fetch_feed(*, feed: Feed, at: datetime, at_once: bool = False) -> list[Fetch]:
    """Ask for whatever the feed lacks, whether or not it is enabled. Faults are logged, not raised.

    A day that was tried lately is left for later, unless `at_once`.
    """
    source = SOURCES[feed.kind]
    days = source.wanted(at)
    tried = {each.day: each for each in feed.fetches.filter(day__in=days)}
    deadline = time.monotonic() + LONGEST_RUN
    made: list[Fetch] = []
    failures = 0
    for day in days:
        if (last := tried.get(day)) and not _is_due(last, at, at_once):
            continue
        try:
            result = source.fetch(day, at)
            failures = 0
        except RefusedError as error:
            result = Result(Fetch.Outcome.FAILED, str(error))
            failures = failures + 1 if isinstance(error, ServiceError) else 0
        made.append(_log(feed, day, result, at))
        if failures == MOST_FAILURES or time.monotonic() > deadline:
            break
    return made


def _is_due(last: Fetch, at: datetime, at_once: bool) -> bool:
    pause = COMPARE_AFTER if last.outcome == Fetch.Outcome.DIFFERS else RETRY_AFTER
    return last.outcome not in Fetch.SETTLED and (at_once or at >= last.tried_at + pause)


@transaction.atomic
def _log(feed: Feed, day: date, result: Result, at: datetime) -> Fetch:
    entry, _ = Fetch.objects.select_for_update().get_or_create(feed=feed, day=day, defaults={"tried_at": at})
    entry.outcome, entry.message, entry.value = result
    entry.tried_at = at
    entry.attempts += 1
    entry.save()
    return entry
