from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from billing.contracts.models import Membership
from billing.ledger.queries import balance
from offers.hours import Month
from portal.cabinet import lines, queries
from portal.cabinet.guard import member_required

MONTHS_A_PAGE = 24


@member_required()
def month_list(request: HttpRequest, membership: Membership) -> HttpResponse:
    page = Paginator(queries.months(membership.contract), MONTHS_A_PAGE).get_page(request.GET.get("page"))
    return render(request, "cabinet/months.html", {"contract": membership.contract, "page": page})


@member_required()
def month_detail(request: HttpRequest, membership: Membership, month: Month) -> HttpResponse:
    contract = membership.contract
    settlement = queries.settlement(contract, month)
    if settlement is None:
        if not contract.holds.filter(month=month).exists():
            raise Http404
        return render(request, "cabinet/month_held.html", {"contract": contract, "month": month})
    act = settlement.content
    supplied = [item for invoice in act.supplied for item in invoice.items]
    context = {
        "contract": contract,
        "month": month,
        "settlement": settlement,
        "act": act,
        "standing": queries.standing(contract, balance(contract.pk)),
        "supplied": lines.by_site(act.heading, supplied),
        "prices_include_vat": any(item.with_vat for item in supplied),
        "bought": lines.by_site(act.heading, act.bought.items if act.bought else ()),
        "documents": queries.documents(contract).filter(month=month),
    }
    return render(request, "cabinet/month.html", context)


urlpatterns = [
    path("months/", month_list, name="months"),
    path("months/<month:month>/", month_detail, name="month"),
]
