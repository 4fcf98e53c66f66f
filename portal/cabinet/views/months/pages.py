from datetime import date
from fractions import Fraction
from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from billing.contracts import plain_words
from billing.contracts.models import Membership
from billing.ledger.debts import supply_debts
from billing.settlements.breakdown import Day, SiteHour
from billing.settlements.models import Settlement
from billing.settlements.outlook import follows_market
from billing.settlements.reckoning import Reckoning, reckon
from offers.hours import DAY, Month
from offers.pricing import LineKind
from offers.pricing.flows import export_limit
from offers.units import rounded
from portal.cabinet import lines, queries
from portal.cabinet.downloads import attachment
from portal.cabinet.guard import member_required
from portal.cabinet.views.months import drawing, sums, wording, workbook
from portal.cabinet.views.months.reading import Reading, read
from portal.limits import costly


@member_required()
def month_page(request: HttpRequest, membership: Membership, month: Month) -> HttpResponse:
    contract, today = membership.contract, timezone.localdate()
    found = reckon(contract, month, today=today)
    if found is None:
        raise Http404
    context: dict[str, Any] = {"contract": contract, "month": month, "is_running": month == Month.of(today)}
    if not isinstance(found, Reckoning):
        return render(request, "cabinet/months/no_figures.html", context | {"estimate": found})
    reading = Reading(contract, month, found, request.GET.get("site", ""))
    context |= _lines(reading) | _hours(reading) | {"reading": reading, "result": found.result}
    if settlement := found.settlement:
        return render(request, "cabinet/months/billed.html", context | _bill(settlement, reading, today))
    return render(request, "cabinet/months/estimated.html", context)


def _lines(reading: Reading) -> dict[str, Any]:
    reckoning = reading.reckoning
    explanation = reckoning.explanation
    return {
        "supplied": lines.by_site(reading.addresses, reckoning.supplied),
        "bought": lines.by_site(reading.addresses, reckoning.bought),
        "prices_include_vat": any(item.with_vat for item in reckoning.supplied),
        "steps": sums.steps(reckoning),
        "rules": wording.rules(explanation),
        "own_figures": [
            {
                "address": reading.addresses[site.eic],
                "rates": wording.rates(explanation, site.eic),
                "limit_wh": site.limit_wh,
                "taken": (taken := [line for line in reckoning.supplied if line.eic == site.eic]),
                "taken_amount": sum(line.amount for line in taken),
                "one_volume": len({line.wh for line in taken}) == 1 < len(taken),
                "given": [line for line in reckoning.bought if line.eic == site.eic and line.wh],
            }
            for site in explanation.sites
        ],
    }


def _hours(reading: Reading) -> dict[str, Any]:
    breakdown = reading.breakdown()
    if (costliest := breakdown.costliest) is None:
        return {}
    return {
        "span": breakdown,
        "charts": drawing.of_month(reading, breakdown),
        "heat_map": drawing.heat_map(reading, breakdown),
        "rows": [(day.day, reading.day_url(day.day), day) for day in breakdown.days],
        "costliest": costliest,
        "costliest_name": wording.hour_name(reading.month, costliest.position),
        "costliest_url": reading.hour_url(costliest.position),
    }


def _bill(settlement: Settlement, reading: Reading, today: date) -> dict[str, Any]:
    contract, act = reading.contract, settlement.content
    unpaid = [debt for debt in supply_debts(contract.pk).unpaid if debt.month == reading.month]
    due_on = min((debt.due_on for debt in unpaid), default=None)
    return {
        "settlement": settlement,
        "act": act,
        "changes": sums.changes(act),
        "left": sum(debt.left for debt in unpaid),
        "due_on": due_on,
        "is_overdue": due_on is not None and due_on < today,
        "earnings": queries.earnings(contract, settlement),
        "documents": queries.documents(contract).filter(month=reading.month),
    }


@member_required()
@costly
def month_xlsx(request: HttpRequest, membership: Membership, month: Month) -> FileResponse:
    content = workbook.xlsx(read(request, membership.contract, month))
    name = f"{membership.contract.account.replace('/', '-')}_{month}.xlsx"
    return attachment(name, content)


@member_required()
def day_page(request: HttpRequest, membership: Membership, month: Month, day: int) -> HttpResponse:
    reading = read(request, membership.contract, month)
    found = _day(reading, day)

    def link(other: date) -> str:
        return reading.day_url(other) if other in reading.days else ""

    context = {
        "span": found,
        "charts": drawing.of_day(reading, found),
        "rows": [
            (wording.hour_name(month, hour.position), reading.hour_url(hour.position), hour)
            for hour in found.hours
        ],
        "previous": link(found.day - DAY),
        "next": link(found.day + DAY),
    }
    return render(request, "cabinet/months/day.html", context | _around(reading, found))


@member_required()
def hour_page(
    request: HttpRequest, membership: Membership, month: Month, day: int, hour: int
) -> HttpResponse:
    reading = read(request, membership.contract, month)
    whole_day = _day(reading, day)
    if not 1 <= hour <= len(whole_day.hours):
        raise Http404
    found = whole_day.hours[hour - 1]
    context = {
        "span": found,
        "name": wording.hour_name(month, found.position),
        "day_url": reading.day_url(found.day),
        "sites": [_arithmetic(reading, cell, found.day) for cell in found.cells],
        "previous": reading.hour_url(found.position - 1),
        "next": reading.hour_url(found.position + 1),
    }
    return render(request, "cabinet/months/hour.html", context | _around(reading, whole_day))


def _day(reading: Reading, number: int) -> Day:
    day = next((day for day in reading.days if day.day == number), None)
    if day is None:
        raise Http404
    [found] = reading.breakdown(day).days
    return found


def _around(reading: Reading, day: Day) -> dict[str, Any]:
    """The sites to choose between are those supplied on that day."""
    month, sites = reading.month, reading.reckoning.explanation.sites
    supplied = {site.eic for site in sites if month.index(day.day, 1) in site.hours}
    return {
        "contract": reading.contract,
        "month": month,
        "reading": reading,
        "choices": {eic: address for eic, address in reading.metered.items() if eic in supplied},
        "prices_include_vat": all(site.with_vat for site in sites),
    }


def _arithmetic(reading: Reading, cell: SiteHour, day: date) -> dict[str, Any]:
    explanation, supply, export = reading.reckoning.explanation, cell.terms.supply, cell.terms.export
    site = next(site for site in explanation.contract.sites if site.eic == cell.eic)
    energy = supply.non_household if site.non_household and supply.non_household else supply.energy
    formulas = {LineKind.ENERGY: energy, LineKind.MARGIN: supply.margin}
    limit = export_limit(site, export) if export else None
    is_estimated = bool(export and export.estimate_price is not None and not reading.reckoning.settlement)
    return {
        "cell": cell,
        "address": reading.addresses[cell.eic],
        "parts": [
            (
                lines.label(part.key.kind, part.key.zone),
                (formula := formulas.get(part.key.kind)) and plain_words.price(formula),
                part,
            )
            for part in cell.parts
        ],
        "coefficient": next((z.coefficient for z in supply.zones(site.zones) if z.name == cell.zone), None),
        "rates": [rate for rate in wording.rates(explanation, cell.eic) if rate.first <= day <= rate.last],
        "limit_wh": None if limit is None else rounded(Fraction(limit)),
        "follows_market": follows_market(cell.terms),
        "is_estimated": is_estimated,
        "export_formula": export and plain_words.price(export.price),
        "above_limit_formula": export and export.above_limit and plain_words.price(export.above_limit),
    }
