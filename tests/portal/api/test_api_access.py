"""Every route and method against every kind of caller. A new one fails here until it has a row."""

from datetime import timedelta

import pytest
from django.db import transaction
from django.utils import timezone
from drf_spectacular.generators import EndpointEnumerator

from portal.api import tokens
from portal.api.models import Scope, Token
from tests import api_builders, application_builders, builders, logins
from tests.api_builders import TODAY, Caller, caller, member
from tests.application_builders import unset_pdfs  # noqa: F401

pytestmark = pytest.mark.django_db

ROLES = ("viewer", "accountant", "signer", "owner")
#: The scope, and who is let in with it. A role means those above it too.
OPEN, LOGIN, STAFF = (None, "anyone"), ("read", "login"), ("staff", "clerk")
VIEWER, ACCOUNTANT = ("read", "viewer"), ("volumes", "accountant")
APPLYING, APPLICANT = ("applications", "login"), ("applications", "owner")

#: With the status that one who is let in gets for a request with no body.
TABLE = {
    "GET offers/": (OPEN, 200),
    "GET offers/{code}/": (OPEN, 200),
    "POST quotes/": (LOGIN, 400),
    "GET applications/": (APPLYING, 200),
    "POST applications/": (APPLYING, 400),
    "GET applications/{id}/": (APPLICANT, 200),
    "DELETE applications/{id}/": (APPLICANT, 204),
    "PUT applications/{id}/applicant/": (APPLICANT, 400),
    "PUT applications/{id}/supply/": (APPLICANT, 400),
    "PUT applications/{id}/consent/": (APPLICANT, 400),
    "POST applications/{id}/sites/": (APPLICANT, 400),
    "PUT applications/{id}/sites/{site_id}/": (APPLICANT, 400),
    "DELETE applications/{id}/sites/{site_id}/": (APPLICANT, 204),
    "POST applications/{id}/files/": (APPLICANT, 400),
    "DELETE applications/{id}/files/{file_id}/": (APPLICANT, 204),
    "GET applications/{id}/pdf/": (APPLICANT, 200),
    "POST applications/{id}/pdf/": (APPLICANT, 200),
    "POST applications/{id}/code/": (APPLICANT, 400),
    "POST applications/{id}/sign/": (APPLICANT, 400),
    "POST applications/{id}/withdraw/": (APPLICANT, 422),
    "GET contracts/": (LOGIN, 200),
    "GET contracts/{account}/": (VIEWER, 200),
    "GET contracts/{account}/sites/": (VIEWER, 200),
    "GET contracts/{account}/deadlines/": (VIEWER, 200),
    "GET contracts/{account}/volumes/": (VIEWER, 200),
    "POST contracts/{account}/volumes/": (ACCOUNTANT, 400),
    "POST contracts/{account}/volumes/days/": (ACCOUNTANT, 400),
    "POST contracts/{account}/volumes/actual/": (ACCOUNTANT, 400),
    "GET contracts/{account}/sites/{eic}/readings/{month}/": (VIEWER, 200),
    "GET contracts/{account}/sites/{eic}/forecasts/{month}/": (VIEWER, 200),
    "POST contracts/{account}/sites/{eic}/forecasts/{month}/": (ACCOUNTANT, 400),
    "GET contracts/{account}/settlements/": (VIEWER, 200),
    "GET contracts/{account}/settlements/{month}/": (VIEWER, 200),
    "GET contracts/{account}/documents/": (VIEWER, 200),
    "GET contracts/{account}/documents/{id}/": (VIEWER, 200),
    "GET contracts/{account}/documents/{id}/pdf/": (VIEWER, 200),
    "GET contracts/{account}/balance/": (VIEWER, 200),
    "POST staff/imports/{kind}/": (STAFF, 400),
    "POST staff/closes/": (STAFF, 400),
    "GET staff/closes/{id}/": (STAFF, 200),
    "GET staff/closes/{id}/outcomes/": (STAFF, 200),
}


@pytest.fixture
def world(unset_pdfs, settings):  # noqa: F811
    settings.API_RATES = dict.fromkeys(settings.API_RATES, None)
    return api_builders.World()


def ask(world, client, route, **instead):
    """Whatever the request changes is undone."""
    method, path = route.split()
    with transaction.atomic():
        response = client.generic(method, path.format(**world.arguments(path) | instead))
        transaction.set_rollback(True)
    return response.status_code


def refusal(need, person):
    scope, who = need
    if person == "revoked" or (person == "anonymous" and scope):
        return 401
    if who in ("anyone", "login") or person == who:
        return None
    if who == "clerk":
        return 403
    if person not in ROLES or scope == "applications":
        return 404
    return None if ROLES.index(person) >= ROLES.index(who) else 403


def test_the_table_has_every_route_and_no_other():
    found = {
        f"{method} {path.removeprefix('/api/v1/').replace('{pk}', '{id}')}"
        for path, _regex, method, _view in EndpointEnumerator().get_api_endpoints()
    }
    assert found == set(TABLE)


def test_every_route_lets_in_exactly_those_whom_the_table_names(world):
    revoked = caller(world.owner)
    tokens.revoke(Token.objects.get(), at=timezone.now())
    clerk = api_builders.allow(logins.verified("clerk@example.com"))
    people = {
        "anonymous": Caller(),
        "revoked": revoked,
        "stranger": caller(member(builders.contract()).user),
        "staff": caller(logins.verified("staff@example.com", is_staff=True)),
        "clerk": caller(clerk),
        "owner": caller(world.owner),
        **{role: caller(member(world.contract, role).user) for role in ROLES[:-1]},
    }
    wrong = [
        f"{route}, {person}: {status}"
        for route, (need, usual) in TABLE.items()
        for person, client in people.items()
        if (status := ask(world, client, route)) != (refusal(need, person) or usual)
    ]
    assert not wrong, "\n".join(wrong)


def test_no_other_scope_stands_in_for_the_one_that_a_route_needs(world):
    user = api_builders.allow(world.owner)
    lacking = {scope: caller(user, set(Scope) - {scope}) for scope in Scope}
    assert {ask(world, lacking[scope], route) for route, ((scope, _), _) in TABLE.items() if scope} == {403}


def test_anothers_object_is_not_found_under_ones_own_account_or_application(world):
    own = member(builders.contract(starts_on=TODAY))
    draft, client = application_builders.draft(user=own.user, on=TODAY), caller(own.user)
    statuses = [
        ask(world, client, route, account=own.contract.account)
        if "{account}" in route
        else ask(world, client, route, id=draft.pk)
        for route, (_need, usual) in TABLE.items()
        if route.count("{") > 1 and usual != 400
    ]
    assert statuses == [404] * 7


def test_a_session_is_no_token(client):
    client.force_login(logins.verified("owner@example.com"))
    response = client.get("/api/v1/contracts/")
    assert (response.status_code, response["WWW-Authenticate"]) == (401, "Bearer")


def test_a_token_for_one_contract_reaches_no_other_and_dies_with_the_membership():
    right, other = member(builders.contract(account="1")), builders.contract(account="2")
    other.memberships.create(user=right.user, role="owner")
    client = caller(right.user, ["read"], membership=right)

    assert [each["account"] for each in client.get("contracts/").json()["results"]] == ["1"]
    assert client.get("contracts/2/").status_code == 404
    right.delete()
    right.contract.memberships.create(user=right.user, role="owner")
    assert client.get("contracts/").status_code == 401


def test_a_token_has_only_what_its_login_has_now():
    right = member(builders.contract(account="1"), "accountant")
    user = api_builders.allow(right.user)
    client = caller(user)
    assert [client.post(path).status_code for path in ("contracts/1/volumes/", "staff/closes/")] == [400, 400]

    right.role, user.is_staff = "viewer", False
    right.save()
    user.save()
    assert client.post("contracts/1/volumes/").json()["code"] == "role_too_low"
    assert client.post("staff/closes/").status_code == 403

    user.is_active = False
    user.save()
    assert client.get("contracts/").status_code == 401


def test_a_token_works_through_its_last_day(time_machine):
    client = caller(logins.verified("owner@example.com"), expires_on=TODAY)
    time_machine.shift(timedelta(hours=11, minutes=58))
    assert client.get("contracts/").status_code == 200
    time_machine.shift(timedelta(minutes=2))
    assert client.get("contracts/").status_code == 401
