from collections.abc import Callable, Iterator, Mapping

from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports import effects
from billing.imports.hourly import DATE, HOUR, Figures
from billing.imports.layouts.recognition import read_prices
from billing.imports.months import describe_gaps
from billing.imports.reports import Report, Upload, first_few
from billing.market import queries
from billing.market.operations import store_prices
from billing.tables.columns import Column, Layout, Quantity
from offers.hours import MISSING, Hourly, Month
from offers.units import round_half_up

PRICE = Column("price", "ціна|ціна РДН|ціна на РДН|РДН|DAM|DAM price", Quantity.UAH_PER_MWH)
LAYOUT = Layout((DATE, HOUR, PRICE), keys=(DATE, HOUR))
#: Hryvnias per MWh. The regulator moves these limits, so a price outside them is stored all the same.
USUAL_LEAST, USUAL_MOST = 10, 15_000

_FIGURES = Figures((PRICE,), places=2, most=1_000_000, signed=True)


def read(upload: Upload) -> Callable[[], Report]:
    reading = read_prices(upload, LAYOUT, _FIGURES)
    series = {month: reading.months.series((eic, month))[0] for eic, month in sorted(reading.months.keys)}

    def store() -> Report:
        stored = {row.month: row.prices for row in queries.price_months().filter(month__in=list(series))}
        survey = effects.Survey([_("Price, UAH/MWh")], formats.money)
        for month, given in series.items():
            survey.add(("", month), given[None], stored[month][None] if month in stored else None)
        gaps = {
            month: (given == MISSING) & (stored.get(month, given) == MISSING)
            for month, given in series.items()
        }
        described = (describe_gaps(month, hours) for month, hours in gaps.items() if hours.any())
        understood = reading.understood | survey.extent()
        if count := survey.counts[0]:
            understood[_("Hours with a price")] = formats.number(count)
            understood[_("Plain mean, UAH/MWh")] = formats.money(round_half_up(survey.sums[0], count))
        return Report(
            store_prices(series, source=upload.name),
            [*reading.warnings, *first_few(unusual(series)), *first_few(described)],
            understood,
            survey.sample,
            first_few(survey.differences),
            effects.closed_months(survey.touched),
        )

    return store


def unusual(series: Mapping[Month, Hourly]) -> Iterator[str]:
    for month, prices in series.items():
        outside = (prices != MISSING) & ((prices < USUAL_LEAST * 100) | (prices > USUAL_MOST * 100))
        if outside.any():
            day, hour = month.locate(int(outside.argmax()))
            yield _(
                "%(month)s: prices outside %(least)s–%(most)s UAH/MWh: %(count)d; "
                "the first is %(price)s, in hour %(hour)d of %(day)s."
            ) % {
                "month": formats.month_name(month),
                "least": formats.number(USUAL_LEAST),
                "most": formats.number(USUAL_MOST),
                "count": outside.sum(),
                "price": formats.money(int(prices[outside][0])),
                "hour": hour,
                "day": formats.day(day),
            }
