"""What a file holds and what it changes, for its report."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from billing.core import formats
from billing.core.changes import chunks
from billing.imports.months import Key
from billing.market import queries
from billing.market.models import NOT_BILLED, RATE_KINDS
from billing.market.operations import NewRate
from billing.settlements.models import Settlement
from offers.hours import MISSING, Hourly, Month
from offers.pricing import RateKey

_SAMPLE_ROWS = 5


class Survey:
    """Takes months of hourly figures, a row a channel, each with what is stored for it before the import."""

    def __init__(self, channels: Sequence[str], show: Callable[[int], str]) -> None:
        self._channels = channels
        self._show = show
        self._days: set[date] = set()
        self._eics: dict[str, None] = {}
        self.counts = [0] * len(channels)
        self.sums = [0] * len(channels)
        self.sample: list[list[str]] = []
        self.differences: list[str] = []
        self.touched: list[Key] = []

    def add(self, key: Key, given: Hourly, stored: Hourly | None = None) -> None:
        eic, month = key
        known = given != MISSING
        if not len(hours := known.any(axis=0).nonzero()[0]):
            return
        self._eics[eic] = None
        self._days |= {month.locate(int(hours[at]))[0] for at in (0, -1)}
        for channel, values in enumerate(given):
            self.counts[channel] += int(known[channel].sum())
            self.sums[channel] += int(values.sum(where=known[channel]))
        if not self.sample:
            self._take_sample(key, given, hours[:_SAMPLE_ROWS].tolist())
        if stored is None or (known & (given != stored)).any():
            self.touched.append(key)
        if stored is not None and (replaced := known & (stored != MISSING) & (given != stored)).any():
            index, channel = (int(each[0]) for each in replaced.T.nonzero())
            when = f"{eic} {_hour(month, index)}".strip()
            text = _("%(when)s, %(what)s: %(old)s → %(new)s. Values replaced in that month: %(count)d.") % {
                "when": when,
                "what": self._channels[channel],
                "old": self._show(int(stored[channel, index])),
                "new": self._show(int(given[channel, index])),
                "count": replaced.sum(),
            }
            self.differences.append(text)

    def extent(self) -> dict[str, str]:
        """The period, and the sites if the figures have any."""
        if not self._days:
            return {}
        period = {_("Period"): f"{formats.day(min(self._days))} – {formats.day(max(self._days))}"}
        return period | sites([eic for eic in self._eics if eic])

    def _take_sample(self, key: Key, given: Hourly, indices: list[int]) -> None:
        eic, month = key
        self.sample = [[_("Kyiv time"), *self._channels]]
        for index in indices:
            figures = ["—" if value == MISSING else self._show(value) for value in given[:, index].tolist()]
            self.sample.append([_hour(month, index), *figures])
        if eic:
            self.sample[0][0] += f", {eic}"


def _hour(month: Month, index: int) -> str:
    return f"{formats.day(month.locate(index)[0])} {formats.clock_range(month, index)}"


def sites(eics: Sequence[str]) -> dict[str, str]:
    more = f"… ({formats.number(len(eics))})" if len(eics) > 3 else ""
    return {_("Sites"): ", ".join(eics[:3]) + more} if eics else {}


def closed_months(keys: Iterable[Key]) -> list[str]:
    """The months already settled for any of these sites. An empty EIC stands for every site."""
    eics = defaultdict(list)
    for eic, month in keys:
        eics[month].append(eic)
    closed = []
    for month, each in sorted(eics.items()):
        settled = Settlement.objects.filter(month=month)
        if settled.exists() and (
            "" in each
            or any(settled.filter(contract__sites__eic__in=chunk).exists() for chunk in chunks(each))
        ):
            closed.append(str(month))
    return closed


def of_rates(rates: Sequence[NewRate]) -> tuple[list[str], list[str]]:
    """The values that these would replace or bring back, and the closed months whose bills use them."""
    stored: dict[RateKey, dict[date, Decimal]] = defaultdict(dict)
    withdrawn = set()
    for row in queries.last_rate_versions():
        if row.is_withdrawn:
            withdrawn.add((row.key, row.starts_on))
        else:
            stored[row.key][row.starts_on] = row.value
    settled: set[Month] = set(Settlement.objects.values_list("month", flat=True).distinct())
    differences, closed = [], set()
    for rate in rates:
        kind, values = rate.key.kind, stored[rate.key]
        if (old := values.get(rate.starts_on)) == rate.value:
            continue
        if old is not None or (rate.key, rate.starts_on) in withdrawn:
            name = f"{RATE_KINDS[kind]} {rate.key.dso}".strip()
            before = pgettext("rate", "Withdrawn") if old is None else formats.number(old)
            differences.append(
                f"{name}, {formats.day(rate.starts_on)}: {before} → {formats.number(rate.value)}"
            )
        if kind in NOT_BILLED:
            continue
        first = Month.of(rate.starts_on)
        until = min((day for day in values if day > rate.starts_on), default=date.max)
        closed |= {
            month
            for month in settled
            if month == first or (not kind.is_monthly and first < month and month.first_day < until)
        }
    return differences, [str(month) for month in sorted(closed)]
