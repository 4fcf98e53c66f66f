from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path

from billing.contracts.models import Membership
from portal.cabinet.guard import member_required


@member_required()
def page(request: HttpRequest, membership: Membership) -> HttpResponse:
    return render(request, "layouts/cabinet.html", {"contract": membership.contract})


urlpatterns = [path("contract/", page, name="contract"), path("contract/offer/", page, name="change_offer")]
