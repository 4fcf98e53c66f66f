from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import prefetch_related_objects
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils import timezone
from django.utils.translation import get_language
from django.views.decorators.cache import never_cache

from billing.applications.queries import under_way
from billing.contracts import access
from billing.contracts.models import Contract, Membership
from billing.contracts.queries import OfferBook
from billing.ledger import warnings
from billing.ledger.debts import supply_debts, supply_debts_of
from billing.ledger.queries import balance, balances
from billing.lifecycle import signing
from billing.notices.queries import unread
from billing.settlements.estimating import estimate
from billing.settlements.outlook import follows_market
from portal.accounts import addresses
from portal.cabinet import navigation, queries
from portal.cabinet.guard import member_required, user_of

RECENT_MONTHS = 6
CONTRACTS_A_PAGE = 25


@never_cache
@login_required
def index(request: HttpRequest) -> HttpResponse:
    """The login's only contract, or a choice of several, or how to get one."""
    user = user_of(request)
    addresses.link_contracts(user)
    page = Paginator(access.memberships(user.pk), CONTRACTS_A_PAGE).get_page(request.GET.get("page"))
    contracts = [membership.contract for membership in page]
    if page.paginator.count == 1:
        return _overview(request, page[0])
    ids = [contract.pk for contract in contracts]
    owed, debts = balances(ids), supply_debts_of(ids)
    prefetch_related_objects(contracts, "sites")
    choices = [(each, _about(each), queries.standing(owed[each.pk], debts[each.pk])) for each in contracts]
    context = {"page": page, "choices": choices, "applications": under_way(user.pk)}
    return render(request, "cabinet/contracts.html", context)


def _about(contract: Contract) -> str:
    return " · ".join([contract.consumer.name, *(site.address for site in contract.sites.all()[:1])])


@member_required()
def home(request: HttpRequest, membership: Membership) -> HttpResponse:
    return _overview(request, membership)


@member_required()
def more(request: HttpRequest, membership: Membership) -> HttpResponse:
    contract = membership.contract
    context = {
        "contract": contract,
        "links": navigation.links(contract)[1],
        "has_unread": unread(contract.pk, membership.user_id).exists(),
    }
    return render(request, "cabinet/more.html", context)


def _overview(request: HttpRequest, membership: Membership) -> HttpResponse:
    contract, today, book = membership.contract, timezone.localdate(), OfferBook()
    prefetch_related_objects([contract], "sites", "offers")
    months = queries.months(contract, today=today)
    running = next((row.month for row in months if row.is_running and not row.settlement), None)
    offer = book.contract_version(contract, today)
    debts = supply_debts(contract.pk)
    overdue = debts.overdue(today)
    standing = queries.standing(balance(contract.pk), debts)
    latest = next((row.settlement for row in months if row.settlement), None)
    context = {
        "contract": contract,
        "standing": standing,
        "warning": warnings.in_force(contract.pk, on=today),
        "overdue": sum(debt.left for debt in overdue),
        "overdue_since": overdue[0].due_on if overdue else None,
        "next_due": queries.next_due(debts, today=today),
        "may_invoice": access.allows(membership, access.Role.ACCOUNTANT),
        "to_sign": signing.awaiting(contract, on=today),
        "running": running,
        "estimate": running and estimate(contract, running, book, today=today),
        "has_hourly_prices": running and offer and follows_market(offer.terms),
        "months": [row for row in months if row.month != running][:RECENT_MONTHS],
        "latest": latest,
        "payout_due_on": latest and standing.to_receive and queries.earnings(contract, latest).due_on,
        "offer_name": offer and offer.terms.name.in_language(get_language()),
        "sites": contract.sites.all(),
    }
    return render(request, "cabinet/home.html", context)


urlpatterns = [
    path("", home, name="home"),
    path("more/", more, name="more"),
]
