"""What a month's close needs, and how much of it is in. It counts rows, and calculates no real bill."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import NamedTuple

import numpy as np
from django.db.models import Exists, Min, OuterRef, Q, QuerySet, Subquery

from billing.contracts.models import Contract, ContractOffer, Site
from billing.contracts.queries import OfferBook, offers_between, supplied_between
from billing.market import queries as markets
from billing.market.models import Rate
from billing.metering import queries as metering
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.settlements.gathering import particulars
from billing.settlements.models import Settlement
from offers.hours import Month
from offers.pricing import ContractMonth, Held, HoldReason, Period, RateKey, RateKind, SiteMonth, calculate
from offers.terms import ConsumerKind, Group, Terms

#: Declared volumes under and over any real one: each side of an imbalance has its own price.
_DECLARED_WH = (1000, 10**12)


class Tally(NamedTuple):
    #: Of sites.
    needed: int
    missing: int


class Readiness(NamedTuple):
    #: Hours with no day-ahead price, by month. An emergency can call for an earlier month's.
    prices: dict[Month, int]
    #: Those that unbilled contracts may need, each with the first day of the month that lacks it.
    rates: dict[RateKey, date]
    #: By the kind of import that brings the data.
    sites: dict[str, Tally]

    @property
    def gaps(self) -> int:
        """How many separate things there are to upload or enter."""
        return len(self.prices) + len(self.rates) + sum(bool(each.missing) for each in self.sites.values())


def readiness(month: Month) -> Readiness:
    days, book = (month.first_day, month.last_day), OfferBook()
    sites = supplied_between(Site.objects.all(), *days).filter(
        contract__in=supplied_between(Contract.objects.all(), *days)
    )
    unbilled = sites.exclude(Exists(Settlement.objects.filter(contract=OuterRef("contract"), month=month)))
    return Readiness(*_market_gaps(month, unbilled, book), _tallies(month, sites, book))


def _periods(offer_id: int, month: Month, book: OfferBook) -> list[Period]:
    choice = ContractOffer(offer_id=offer_id, starts_on=month.first_day)
    stretches = book.stretches([choice], month.first_day, month.last_day)
    return [Period(version.terms, first, last) for version, first, last in stretches]


def _tallies(month: Month, sites: QuerySet[Site], book: OfferBook) -> dict[str, Tally]:
    def whose_terms(ask: Callable[[Terms], object]) -> QuerySet[Site]:
        offers = {version.offer_id for version in book.by_id.values()}
        asking = [pk for pk in offers if any(ask(each.terms) for each in _periods(pk, month, book))]
        choices = offers_between(month.first_day, month.last_day).filter(offer__in=asking)
        return sites.filter(contract__in=choices.values("contract"))

    def tally(rows: QuerySet[Site], is_in: Exists) -> Tally:
        return Tally(rows.count(), rows.filter(~is_in).count())

    own = {"eic": OuterRef("eic"), "month": month}
    series, volumes = metering.hourly_series().filter(**own), metering.monthly_volumes().filter(**own)
    meter = series.filter(kind=HourlySeries.Kind.METER)
    is_binding = Q(holder="") | Q(holder=OuterRef("contract__account"))
    monthly = sites.filter(group=Group.B)
    no_volume = monthly.filter(~Exists(volumes.filter(kind=MonthlyVolume.Kind.ACTUAL)))
    hourly = sites.exclude(group=Group.B)
    forecasting = whose_terms(lambda terms: terms.export and terms.export.forecast_accuracy)
    return {
        "meter": Tally(hourly.count(), _unread(hourly, meter, month)),
        "volumes": Tally(monthly.count(), _unread(no_volume, meter, month)),
        "declared": tally(
            whose_terms(lambda terms: terms.imbalance),
            Exists(volumes.filter(is_binding, kind=MonthlyVolume.Kind.DECLARED)),
        ),
        "forecast": tally(
            forecasting.filter(Exists(meter.filter(export_wh__gt=0))),
            Exists(series.filter(kind=HourlySeries.Kind.FORECAST)),
        ),
    }


def _unread(sites: QuerySet[Site], meter: QuerySet[HourlySeries], month: Month) -> int:
    """A site supplied for part of the month may lack as many hours as lie outside its term."""
    gapped = sites.filter(~Exists(meter.filter(missing_hours=0)))
    starts, ends = ("starts_on", "contract__starts_on"), ("ends_on", "contract__ends_on")
    is_cut = Q(
        *((f"{name}__gt", month.first_day) for name in starts),
        *((f"{name}__lt", month.last_day) for name in ends),
        _connector=Q.OR,
    )
    cut = gapped.filter(is_cut, Exists(meter)).annotate(gaps=Subquery(meter.values("missing_hours")))
    excused = 0
    for gaps, *term in cut.values_list("gaps", *starts, *ends):
        first, last = max(month.first_day, *term[:2]), min(filter(None, (month.last_day, *term[2:])))
        excused += first > last or gaps <= month.hours - int(month.mask(first, last).sum())
    return gapped.count() - excused


def _market_gaps(
    month: Month, sites: QuerySet[Site], book: OfferBook
) -> tuple[dict[Month, int], dict[RateKey, date]]:
    """Asks the calculator. It names one gap at a time, so each is stopped up before it is asked again."""
    pins = markets.pins(month)
    market, known = markets.market(month, pins), list(Rate.objects.filter(pk__in=pins.rates))
    prices: dict[Month, int] = {}
    rates: dict[RateKey, date] = {}
    probes = list(_probes(month, sites, book))
    while True:
        found, held = (dict(prices), dict(rates)), []
        for probe, result in zip(probes, calculate(probes, market), strict=True):
            if not isinstance(result, Held):
                continue
            held.append(probe)
            [site] = probe.sites
            for cause in result.causes:
                day = (cause.day or month.first_day).replace(day=1)
                if cause.reason is HoldReason.PRICE:
                    prices.setdefault(Month.of(day), cause.hours)
                elif cause.reason is HoldReason.RATE:
                    kind = RateKind(cause.rate)
                    key = RateKey.for_site(kind, site.dso, site.voltage_class, site.trade_zone)
                    rates[key] = min(day, rates.get(key, day))
        if (prices, rates) == found:
            return prices, dict(sorted(rates.items()))
        stopgaps = [Rate(**key._asdict(), starts_on=day, value=Decimal(1)) for key, day in rates.items()]
        flat = {each: np.ones(each.hours, np.int64) for each in prices}
        stopped = markets.rate_book([*known, *stopgaps])
        market = replace(market, rates=stopped, prices={**market.prices, **flat})
        probes = held


def _probes(month: Month, sites: QuerySet[Site], book: OfferBook) -> Iterator[ContractMonth]:
    """A month with invented volumes for each kind of site that there is, on each offer."""
    traits = "dso", "voltage_class", "trade_zone", "group", "zones", "contract__consumer__kind"
    kinds = (
        sites.filter(contract__offers__in=offers_between(month.first_day, month.last_day))
        .values("contract__offers__offer", *traits)
        .annotate(example=Min("pk"))
        .values_list("contract__offers__offer", "contract__consumer__kind", "example")
    )
    examples = Site.objects.in_bulk([pk for _offer, _kind, pk in kinds])
    flows = np.zeros((2, month.hours), np.int64)
    flows[0, ::2] = flows[1, 1::2] = 1000
    for offer_id, kind, pk in kinds:
        periods, facts = _periods(offer_id, month, book), particulars(examples[pk], month)
        for declared_wh in _DECLARED_WH if periods else ():
            site = SiteMonth(
                eic=examples[pk].eic,
                first=periods[0].first,
                metered=flows,
                forecast_export=flows[1],
                volume_wh=int(flows[0].sum()) if facts.read_monthly else None,
                declared_wh=declared_wh,
                **vars(facts),
            )
            yield ContractMonth(periods=periods, sites=[site], household=kind == ConsumerKind.HOUSEHOLD)
