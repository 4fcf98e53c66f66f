import pytest
from django.http import Http404, HttpResponse
from django.urls import reverse

from billing.contracts.access import Role
from billing.contracts.models import Contract, Membership
from portal.accounts.models import User
from portal.cabinet.guard import member_required
from portal.cabinet.urls import contract_patterns
from tests import builders, logins

pytestmark = pytest.mark.django_db


@pytest.fixture
def settlement():
    return builders.settled(builders.contract())


def routes(settlement):
    """Every route of a contract. One with a new kind of argument fails here until it is given a value."""
    values = {"month": settlement.month, "pk": settlement.act_id}
    for route in contract_patterns:
        arguments = {name: values[name] for name in route.pattern.converters}
        yield reverse(f"cabinet:{route.name}", kwargs={"account": settlement.contract.account, **arguments})


def statuses(client, settlement):
    return {client.get(url).status_code for url in routes(settlement)}


def test_a_visitor_is_sent_to_log_in_from_every_route(client, settlement):
    for url in ["/cabinet/", *routes(settlement)]:
        assert client.get(url).url == f"/accounts/login/?next={url}"


def test_strangers_find_nothing_on_any_route(client, settlement):
    strangers = [
        logins.verified(builders.contract().email),
        logins.verified("chief@example.com", is_staff=True, is_superuser=True),
        User.objects.create_user(settlement.contract.email),
    ]
    for stranger in strangers:
        client.force_login(stranger)
        assert statuses(client, settlement) == {404}, stranger


def test_the_owner_gets_every_route_uncached_until_the_contracts_address_changes(client, settlement):
    client.force_login(logins.verified(settlement.contract.email))
    for url in routes(settlement):
        response = client.get(url)
        assert response.status_code == 200, url
        assert {"private", "no-store"} <= set(response["Cache-Control"].split(", ")), url
    Contract.objects.update(email="buyer@example.com")
    assert statuses(client, settlement) == {404}


def test_anothers_document_is_not_found_through_ones_own_contract(client, settlement):
    own = builders.contract()
    client.force_login(logins.verified(own.email))
    assert client.get(f"/cabinet/{own.account}/documents/{settlement.act_id}.pdf").status_code == 404
    assert client.get(f"/cabinet/{own.account}/months/2026-03/annex.pdf").status_code == 404


def test_the_guard_takes_the_least_role_needed(rf):
    contract, request = builders.contract(), rf.get("/")
    request.user = logins.verified("colleague@example.com")
    Membership.objects.create(user=request.user, contract=contract, role=Role.ACCOUNTANT)

    def view(request, membership):
        return HttpResponse(membership.role)

    assert member_required(Role.ACCOUNTANT)(view)(request, account=contract.account).text == "accountant"
    with pytest.raises(Http404):
        member_required(Role.SIGNER)(view)(request, account=contract.account)
