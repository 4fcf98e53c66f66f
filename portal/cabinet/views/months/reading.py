"""What the pages of a month share: the month, the site chosen in the query string, and links that keep it."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.http import Http404, HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from billing.contracts.models import Contract
from billing.settlements.breakdown import Breakdown, break_down
from billing.settlements.reckoning import Reckoning, reckon
from offers.hours import Month


@dataclass
class Reading:
    contract: Contract
    month: Month
    reckoning: Reckoning
    #: Empty for all the sites.
    eic: str

    def __post_init__(self) -> None:
        if self.eic and self.eic not in self.metered:
            raise Http404

    @cached_property
    def addresses(self) -> dict[str, str]:
        """By EIC, for the month's sites."""
        if settlement := self.reckoning.settlement:
            known = {site.eic: site.address for site in settlement.content.heading.sites}
        else:
            known = {site.eic: site.address for site in self.contract.sites.all()}
        return {site.eic: known.get(site.eic, site.eic) for site in self.reckoning.explanation.sites}

    @cached_property
    def metered(self) -> dict[str, str]:
        """The addresses of the sites that are read by the hour."""
        sites = self.reckoning.explanation.sites
        return {site.eic: self.addresses[site.eic] for site in sites if not site.is_spread}

    @cached_property
    def month_url(self) -> str:
        return self._url("month")

    @cached_property
    def days(self) -> list[date]:
        """Those with hours to show."""
        sites = self.reckoning.explanation.sites
        spans = [site.hours for site in sites if not site.is_spread and self.eic in ("", site.eic)]
        return [day for day in self.month.days if any(self.month.index(day, 1) in span for span in spans)]

    def breakdown(self, only: date | None = None) -> Breakdown:
        return break_down(self.reckoning.explanation, self.eic, only=only)

    def day_url(self, day: date) -> str:
        return self._day_urls[day.day - 1]

    @cached_property
    def _day_urls(self) -> list[str]:
        return [self._url("day", day.day) for day in self.month.days]

    def hour_url(self, position: int) -> str:
        """Empty for an hour that is not shown."""
        if not 0 <= position < self.month.hours:
            return ""
        day, number = self.month.locate(position)
        return self._url("hour", day.day, number) if day in self.days else ""

    def _url(self, name: str, *numbers: int) -> str:
        url = reverse(f"cabinet:{name}", args=[self.contract.account, self.month, *numbers])
        return f"{url}?{urlencode({'site': self.eic})}" if self.eic else url


def read(request: HttpRequest, contract: Contract, month: Month) -> Reading:
    """Raises `Http404` for a month with no figures."""
    found = reckon(contract, month, today=timezone.localdate())
    if not isinstance(found, Reckoning):
        raise Http404
    return Reading(contract, month, found, request.GET.get("site", ""))
