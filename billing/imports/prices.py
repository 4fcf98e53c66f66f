from collections.abc import Callable, Iterator, Mapping

from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports.hourly import DATE, HOUR, Figures, read_hours
from billing.imports.months import describe_gaps
from billing.imports.reports import Report, Upload, first_few
from billing.market import queries
from billing.market.operations import store_prices
from billing.tables.columns import Column, Layout, Quantity
from offers.hours import MISSING, Hourly, Month

PRICE = Column("price", "ціна|ціна РДН|ціна на РДН|РДН|DAM|DAM price", Quantity.UAH_PER_MWH)
LAYOUT = Layout((DATE, HOUR, PRICE), keys=(DATE, HOUR))
#: Hryvnias per MWh. The regulator moves these limits, so a price outside them is stored all the same.
USUAL_LEAST, USUAL_MOST = 10, 15_000

_FIGURES = Figures((PRICE,), places=2, most=1_000_000, signed=True)


def read(upload: Upload) -> Callable[[], Report]:
    table = upload.table(LAYOUT)
    months = read_hours(table, _FIGURES, upload.month)
    series = {month: months.series((eic, month))[0] for eic, month in sorted(months.keys)}

    def store() -> Report:
        changes = store_prices(series, source=upload.name)
        stored = {row.month: row.prices for row in queries.price_months().filter(month__in=list(series))}
        gaps = {month: stored.get(month, given) == MISSING for month, given in series.items()}
        described = (describe_gaps(month, hours) for month, hours in gaps.items() if hours.any())
        return Report(changes, [*table.warnings, *first_few(unusual(series)), *first_few(described)])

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
