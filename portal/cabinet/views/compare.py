from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone

from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.settlements.comparing import compare_contract
from portal.cabinet.guard import member_required
from portal.limits import costly
from portal.showcase import ranking


@member_required()
@costly
def compare(request: HttpRequest, membership: Membership) -> HttpResponse:
    comparison = compare_contract(membership.contract, on=timezone.localdate())
    context = {
        "contract": membership.contract,
        "comparison": comparison,
        "cards": ranking.cards(comparison),
        "may_change": membership.role == Role.OWNER,
    }
    return render(request, "cabinet/compare.html", context)


urlpatterns = [path("compare/", compare, name="compare")]
