"""What the grid and the preview show."""

from decimal import Decimal
from typing import Any

import numpy as np
from django.utils.translation import gettext as _

from billing.core import formats
from billing.metering.models import MonthlyVolume
from billing.metering.queries import monthly_volumes
from billing.planning import forecasts
from billing.planning.forecast_losses import export_so_far
from billing.planning.suggestion import SUPPLIER_SOURCE
from offers import units
from offers.hours import MISSING, Hourly, Mask, Month, hours_in_day, local_date
from portal import charts
from portal.cabinet.views.forecasts.choosing import Chosen
from portal.cabinet.views.forecasts.drafts import Draft, cell_text

_MOST_VERSIONS = 50


def frame(draft: Draft) -> dict[str, Any]:
    """What every page of a draft needs."""
    chosen = draft.chosen
    declared = monthly_volumes().filter(
        kind=MonthlyVolume.Kind.DECLARED, eic=chosen.site.eic, month=chosen.month
    )
    return {
        "contract": chosen.site.contract,
        "chosen": chosen,
        "draft": draft,
        "declared_wh": declared.values_list("wh", flat=True).first(),
    }


def grid(draft: Draft, faults: Mask | None) -> dict[str, Any]:
    chosen = draft.chosen
    site, month, plan, today = chosen.site, chosen.month, chosen.schedule, local_date(chosen.at)
    open_days, place = plan.open_days(chosen.at), chosen.months.index(month)
    history = list(forecasts.versions(site, month).select_related("author").defer("packed")[:_MOST_VERSIONS])
    is_running = month == Month.of(today)
    return {
        "months": chosen.months[max(place - 1, 0) : place + 3],
        "hours": range(1, max(24, *map(hours_in_day, month.days)) + 1),
        "channels": [
            {
                "name": name,
                "most_wh": most,
                "total_wh": _total(draft.base[channel]),
                "rows": _rows(draft, channel, faults),
            }
            for channel, (name, most) in enumerate(
                zip(forecasts.CHANNEL_NAMES, forecasts.most_wh(site), strict=True)
            )
        ],
        "first_channel": int(faults is not None and faults[1].any() and not faults[0].any()),
        "open_days": open_days,
        "next_closing": open_days and formats.deadline(plan.closes_at(open_days[0])),
        "due": formats.deadline(plan.due_at),
        "is_past_due": chosen.at >= plan.due_at,
        "history": history,
        "supplier_source": SUPPLIER_SOURCE,
        "so_far": export_so_far(site, month, chosen.book, today=today) if is_running else None,
    }


def _rows(draft: Draft, channel: int, faults: Mask | None) -> list[dict[str, Any]]:
    month, plan = draft.chosen.month, draft.chosen.schedule
    open_days, clock = plan.open_days(draft.chosen.at), month.clock_hours.tolist()
    rows = []
    for day in month.days:
        span = month.span(day, day)
        rows.append(
            {
                "day": day,
                "is_open": day in open_days,
                "is_odd": hours_in_day(day) != 24,
                "note": _("Open until %s") % formats.deadline(plan.closes_at(day))
                if day in open_days
                else plan.why_closed(day),
                "cells": [
                    {
                        "text": draft.cells[channel][index],
                        "saved": cell_text(int(draft.base[channel, index])),
                        "clock": f"{clock[index]:02}:00",
                        "is_faulty": faults is not None and faults[channel, index],
                    }
                    for index in range(span.start, span.stop)
                ],
            }
        )
    return rows


def preview(chosen: Chosen, review: forecasts.Review) -> dict[str, Any]:
    month, changed = chosen.month, review.changed
    spans = {day: month.span(day, day) for day in month.days}
    supplied = np.any([month.mask(day, day) for day in chosen.schedule.rules], axis=0)
    names = list(map(str, forecasts.CHANNEL_NAMES))

    def by_day(channel: int) -> charts.Series:
        sums: list[Decimal | None] = [units.kilo(_total(review.after[channel, s])) for s in spans.values()]
        return charts.Series(names[channel], sums)

    slots = [
        charts.Slot(str(day.day), formats.day(day), is_marked=bool(changed[:, span].any()))
        for day, span in spans.items()
    ]
    return {
        "changed_hours": int(changed.any(axis=0).sum()),
        "totals": [
            {
                "name": name,
                "before": _total(review.before[channel]),
                "after": _total(review.after[channel]),
                "empty": int(((review.after[channel] == MISSING) & supplied).sum()),
            }
            for channel, name in enumerate(names)
        ],
        "chart": charts.bars(_("Forecast by day, kWh"), slots, by_day(0), by_day(1), marked=_("Changed")),
        "days": [
            {
                "day": day,
                "name": name,
                "before": _total(review.before[channel, span]),
                "after": _total(review.after[channel, span]),
                "hours": _runs(np.flatnonzero(changed[channel, span]) + 1),
            }
            for day, span in spans.items()
            for channel, name in enumerate(names)
            if changed[channel, span].any()
        ],
    }


def _total(values: Hourly) -> int:
    return int(values[values != MISSING].sum())


def _runs(numbers: Hourly) -> str:
    """`1–3, 7`."""
    runs = np.split(numbers, np.flatnonzero(np.diff(numbers) > 1) + 1)
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
