"""The scheduled fetching of prices and rates."""

import logging
from datetime import datetime

from billing.feeds import queries
from billing.feeds.models import Fetch
from billing.feeds.operations import fetch_feed

logger = logging.getLogger(__name__)


def fetch_due(*, at: datetime) -> int:
    """Fetch what the enabled feeds lack, and count the days and months stored. Safe to call at any time.

    A service's fault is not raised: staff see it in the fetch log.
    """
    made = [entry for feed in queries.enabled() for entry in fetch_feed(feed=feed, at=at)]
    for entry in made:
        if entry.outcome in Fetch.FAULTS:
            logger.warning("Feed %s, %s: %s", entry.feed_id, entry.day, entry.outcome)
    return sum(entry.outcome == Fetch.Outcome.STORED for entry in made)
