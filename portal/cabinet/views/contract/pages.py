from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from billing.contracts.models import Membership
from billing.lifecycle import queries, wording
from portal.cabinet.guard import member_required
from portal.cabinet.templatetags.lifecycle import standing_today
from portal.cabinet.views.contract.base import show

RECENT_EVENTS = 4
EVENTS_A_PAGE = 30


@member_required()
def overview(request: HttpRequest, membership: Membership) -> HttpResponse:
    contract = membership.contract
    events = queries.history(contract)[:RECENT_EVENTS]
    return show(request, membership, "overview", events=events, sites=contract.sites.all())


@member_required()
def terms(request: HttpRequest, membership: Membership) -> HttpResponse:
    return show(request, membership, "terms")


@member_required()
def history(request: HttpRequest, membership: Membership) -> HttpResponse:
    page = Paginator(queries.history(membership.contract), EVENTS_A_PAGE).get_page(request.GET.get("page"))
    return show(request, membership, "history", page=page)


@member_required()
def new_terms(request: HttpRequest, membership: Membership) -> HttpResponse:
    life = standing_today(membership.contract)
    differences = life.new_terms and wording.differences(life.new_terms.former, life.new_terms.coming)
    return show(request, membership, "new_terms", life=life, differences=differences)
