"""The market operator's file of one day: a row an hour, with no date."""

from decimal import Decimal

from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports.hourly import HOUR, Figures
from billing.imports.layouts import asking
from billing.imports.layouts.reading import Intervals, Reading
from billing.imports.reports import Upload
from billing.tables.clock import read_time
from billing.tables.problems import UnreadableError
from billing.tables.reading import Table
from offers.hours import Month, hours_in_day


def read(upload: Upload, table: Table, figures: Figures) -> Reading:
    """Rows go by their order, whatever the labels do when the clocks change."""
    (price,) = figures.channels
    values: list[Decimal | None] = []
    latest = 0
    for row in table:
        with row:
            minutes = row.read(HOUR, lambda text: read_time(text, table.dates.day)).minutes
            if minutes < latest and (minutes or len(values) < 22):
                row.refuse(HOUR, _("The hours are out of order, or the file has several days and no dates."))
            latest = minutes or latest
            parse = row.figure(price, places=figures.places, most=figures.most, signed=figures.signed)
            values.append(row.optional(price, parse))
    table.finish()
    day = asking.day(upload, f"{table.place.grid.sheet} {table.place.title}")
    if len(values) > hours_in_day(day):
        values = [value for value in values if value is not None]
    if len(values) != hours_in_day(day):
        raise UnreadableError(
            _("%(day)s has %(hours)d hours, and the file has %(count)d. Check the date.")
            % {"day": formats.day(day), "hours": hours_in_day(day), "count": len(values)}
        )
    intervals, month = Intervals(figures, 60, upload.month), Month.of(day)
    for hour, value in enumerate(values, 1):
        if value is not None:
            intervals.put("", month, month.index(day, hour), 0, value)
    return intervals.reading({_("Layout"): _("One day, a row an hour")}, table.warnings)
