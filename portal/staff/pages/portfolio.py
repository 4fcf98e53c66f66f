from datetime import date
from decimal import Decimal
from io import BytesIO
from typing import Any

import numpy as np
from django import forms
from django.http import FileResponse
from django.utils import timezone
from django.utils.http import urlencode
from django.utils.safestring import SafeString
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from billing.core import formats
from billing.planning.portfolio import Portfolio, portfolio
from billing.tables.writing import Cell, Sheet, write_xlsx
from offers.hours import Hourly
from offers.units import kilo
from portal import charts
from portal.staff.pages.report import MonthAheadForm, MonthReport


class PortfolioForm(MonthAheadForm):
    day = forms.DateField(required=False, input_formats=["%Y-%m-%d"], widget=forms.HiddenInput)
    dso = forms.CharField(required=False, max_length=8, widget=forms.HiddenInput)

    def clean_day(self) -> date | None:
        day: date | None = self.cleaned_data["day"]
        month = self.cleaned_data.get("month")
        if day and month and day not in month.days:
            raise forms.ValidationError(_("That day is not in the chosen month."))
        return day


class PortfolioPage(MonthReport):
    template_name = "staff/portfolio.html"
    form_class = PortfolioForm
    title = _("Portfolio forecast")
    introduction = _("What all supplied sites are expected to import and export, hour by hour, to buy on.")
    route = "portfolio/"
    url_name = "portfolio"
    permission = "metering.view_hourlyseries"

    def act(self, **cleaned: Any) -> Any:
        month, day, dso = cleaned["month"], cleaned["day"], cleaned["dso"]
        found = portfolio(month, day=day, dso=dso, on=timezone.localdate())
        if "xlsx" in self.request.GET:
            name = f"portfolio_{day or month}{f'_{dso}' if dso in found.by_dso else ''}.xlsx"
            return FileResponse(BytesIO(_workbook(found)), as_attachment=True, filename=name)

        period = {"day": day} if day else {"month": month}
        context = self.get_context_data(
            portfolio=found,
            day=day,
            operator=found.names.get(dso, dso),
            charts=[_day_chart(found)] if day else _month_charts(found, dso),
            operators=[
                (found.names[code], share, _link(**period, dso=code)) for code, share in found.by_dso.items()
            ],
            sources=[
                (source.label, share, formats.number(_percent(share.import_wh, found.total.import_wh), 1))
                for source, share in found.by_source.items()
            ],
            xlsx_link=_link(**period, dso=dso, xlsx=1),
            month_link=_link(month=month, dso=dso),
            all_link=_link(**period),
        )
        return self.render_to_response(context)


def _percent(part: int, whole: int) -> Decimal:
    return Decimal(100 * part) / (whole or 1)


def _link(**query: object) -> str:
    return "?" + urlencode({name: str(value) for name, value in query.items() if value})


def _series(channels: Hourly) -> list[charts.Series]:
    names = gettext("Import"), gettext("Export")
    return [
        charts.Series(name, [kilo(wh) for wh in row])
        for name, row in zip(names, channels.tolist(), strict=True)
    ]


def _day_chart(found: Portfolio) -> SafeString:
    month = found.month
    slots = [
        charts.Slot(f"{month.clock_hours[index]:02}", formats.clock_range(month, index))
        for index in range(month.hours)[found.hours]
    ]
    return charts.bars(gettext("Forecast by hour, kWh"), slots, *_series(found.total.channels))


def _month_charts(found: Portfolio, dso: str) -> list[SafeString]:
    month = found.month
    days = [charts.Slot(str(day.day), formats.day(day), _link(day=day, dso=dso)) for day in month.days]
    daily = np.add.reduceat(found.total.channels, [month.index(day, 1) for day in month.days], axis=1)
    hours = [
        charts.Slot(slot.label, f"{slot.name}, {formats.clock_range(month, index)}")
        for day, slot in zip(month.days, days, strict=True)
        for index in range(month.hours)[month.span(day, day)]
    ]
    return [
        charts.lines(gettext("Forecast by hour, kWh"), hours, *_series(found.total.channels)),
        charts.bars(gettext("Forecast by day, kWh: choose a day to see its hours"), days, *_series(daily)),
    ]


def _workbook(found: Portfolio) -> bytes:
    shares = [found.total, *found.by_dso.values()]
    operators = [code if name == code else f"{name} ({code})" for code, name in found.names.items()]

    def sheet(table: Hourly) -> Sheet:
        rows: list[list[Cell]] = [
            [*found.month.locate(index), formats.clock_range(found.month, index), *map(kilo, values)]
            for index, values in enumerate(table.T.tolist(), found.hours.start)
        ]
        return [gettext("Day"), gettext("Hour"), gettext("Kyiv time"), gettext("Total"), *operators], rows

    taken, given = np.stack([share.channels for share in shares], axis=1)
    sources: list[list[Cell]] = [
        [str(source.label), share.sites, kilo(share.import_wh), kilo(share.export_wh)]
        for source, share in found.by_source.items()
    ]
    volumes = gettext("Import, kWh"), gettext("Export, kWh")
    return write_xlsx(
        {
            volumes[0]: sheet(taken),
            volumes[1]: sheet(given),
            gettext("Import less export, kWh"): sheet(taken - given),
            gettext("What it rests on"): ([gettext("What it rests on"), gettext("Sites"), *volumes], sources),
        }
    )
