"""The site and month that a request is about."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlencode

from django.http import QueryDict
from django.urls import reverse

from billing.contracts.models import Contract, Site
from billing.contracts.queries import OfferBook
from billing.planning import forecasts
from offers.hours import Month, local_date

_MONTHS_AROUND = 12


@dataclass(frozen=True)
class Chosen:
    site: Site
    schedule: forecasts.Schedule
    at: datetime
    book: OfferBook
    #: The site's months that take forecasts, and the sites that take one in this month.
    months: list[Month]
    sites: list[Site]

    @property
    def month(self) -> Month:
        return self.schedule.month

    @property
    def query(self) -> str:
        return urlencode({"site": self.site.eic, "month": self.month})

    @property
    def url(self) -> str:
        return f"{reverse('cabinet:forecasts', args=[self.site.contract.account])}?{self.query}"


def choose(contract: Contract, query: QueryDict, *, at: datetime, exactly: bool = False) -> Chosen | None:
    """Unless `exactly`, what the query does not name rightly is the first site and month still open."""
    book, running = OfferBook(), Month.of(local_date(at))
    sites = list(contract.sites.prefetch_related("contract__offers"))
    around = (running - _MONTHS_AROUND).through(running + _MONTHS_AROUND)
    wanted = None
    with suppress(ValueError):
        wanted = Month.parse(query.get("month", ""))

    for site in sorted(sites, key=lambda each: each.eic != query.get("site")):
        plans = {month: plan for month in around if (plan := forecasts.schedule(site, month, book)).rules}
        if exactly and (site.eic != query.get("site") or wanted not in plans):
            return None
        if plans:
            usual = next((month for month, plan in plans.items() if plan.open_days(at)), max(plans))
            month = wanted if wanted and wanted in plans else usual
            others = [each for each in sites if forecasts.schedule(each, month, book).rules]
            return Chosen(site, plans[month], at, book, list(plans), others)
    return None
