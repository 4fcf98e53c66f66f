from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone

from billing.contracts.models import Membership
from portal.cabinet import queries
from portal.cabinet.guard import member_required
from portal.cabinet.views.months import drawing


@member_required()
def month_list(request: HttpRequest, membership: Membership) -> HttpResponse:
    """The months of `?year=`, by default the last year with a bill."""
    contract = membership.contract
    every = queries.months(contract, today=timezone.localdate())
    if not every:
        return render(request, "cabinet/months/year.html", {"contract": contract})
    years = list(dict.fromkeys(str(row.month.year) for row in every))
    latest = next((row for row in every if row.settlement), every[0])
    year = request.GET.get("year", str(latest.month.year))
    if year not in years:
        raise Http404
    rows = [row for row in every if row.month.year == int(year)]
    urls = {row.month: reverse("cabinet:month", args=[contract.account, row.month]) for row in rows}
    context = {
        "contract": contract,
        "years": years,
        "year": year,
        "months": rows,
        "totals": queries.year_totals(rows),
        "chart": any(row.settlement for row in rows) and drawing.of_year(int(year), rows, urls),
    }
    return render(request, "cabinet/months/year.html", context)
