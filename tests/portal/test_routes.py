"""Every route against every role, by GET and by POST. A new route fails here until it has a row."""

from copy import deepcopy
from datetime import UTC, date, datetime
from typing import NamedTuple

import pytest
import time_machine
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver
from django.utils import timezone
from django.utils.regex_helper import normalize

from billing.contracts import team
from billing.contracts.models import Membership
from portal.accounts.models import User
from tests import application_builders, builders, logins, stored_pdfs
from tests.application_builders import unset_pdfs  # noqa: F401

pytestmark = pytest.mark.django_db

#: Who is let in. `VIEWER` to `OWNER` mean that role and those above it.
ANYONE, LOGIN, APPLICANT, INVITEE = "anyone", "login", "applicant", "invitee"
VIEWER, ACCOUNTANT, SIGNER, OWNER = MEMBERS = ("viewer", "accountant", "signer", "owner")
#: In the owner's data, and so in nothing that an outsider gets.
SECRET = "Таємниця"


class Row(NamedTuple):
    who: str
    #: Which of the world's objects the route's `pk` is.
    pk: str = ""
    #: What those who are let in get by GET. 405 for a route that only takes POST.
    get: tuple[int, ...] = (200,)


POST_ONLY, ANY_PAGE = (405,), (200, 302)

TABLE = {
    "start": Row(ANYONE, get=(302,)),
    "health": Row(ANYONE),
    "set_language": Row(ANYONE, get=(302,)),
    # allauth's pages send those who have no business on them elsewhere.
    "account_login": Row(ANYONE, get=ANY_PAGE),
    "account_logout": Row(ANYONE, get=ANY_PAGE),
    "account_inactive": Row(ANYONE),
    "account_signup": Row(ANYONE, get=ANY_PAGE),
    "account_email_verification_sent": Row(ANYONE),
    "account_confirm_email": Row(ANYONE),
    "account_confirm_login_code": Row(ANYONE, get=(302,)),
    "account_reset_password": Row(ANYONE),
    "account_reset_password_done": Row(ANYONE),
    "account_reset_password_from_key": Row(ANYONE),
    "account_reset_password_from_key_done": Row(ANYONE),
    "mfa_authenticate": Row(ANYONE, get=(302,)),
    "account_reauthenticate": Row(LOGIN),
    "account_request_reauthentication_code": Row(LOGIN, get=ANY_PAGE),
    "account_confirm_reauthentication_code": Row(LOGIN, get=ANY_PAGE),
    "account_email": Row(LOGIN),
    "account_change_password": Row(LOGIN),
    "account_set_password": Row(LOGIN, get=(302,)),
    "mfa_index": Row(LOGIN),
    "mfa_reauthenticate": Row(LOGIN, get=(302,)),
    "mfa_activate_totp": Row(LOGIN, get=(302,)),
    "mfa_deactivate_totp": Row(LOGIN, get=(302, 404)),
    "mfa_view_recovery_codes": Row(LOGIN, get=(302, 404)),
    "mfa_generate_recovery_codes": Row(LOGIN, get=(302,)),
    "mfa_download_recovery_codes": Row(LOGIN, get=(302, 404)),
    "profile": Row(LOGIN),
    "usersessions_list": Row(LOGIN),
    "api_tokens": Row(LOGIN),
    "api_token_new": Row(LOGIN, get=ANY_PAGE),
    "api_token_revoke": Row(LOGIN, "act", POST_ONLY),
    "api_schema": Row(ANYONE),
    "api_docs": Row(ANYONE),
    "invitations": Row(LOGIN),
    "invitation_accept": Row(INVITEE, "invitation", POST_ONLY),
    "invitation_decline": Row(INVITEE, "invitation", POST_ONLY),
    "showcase:list": Row(ANYONE),
    "showcase:detail": Row(ANYONE),
    "showcase:template": Row(ANYONE),
    "showcase:compare": Row(LOGIN),
    "joining:list": Row(LOGIN),
    "joining:start": Row(LOGIN),
    "joining:check": Row(LOGIN, get=POST_ONLY),
    "joining:detail": Row(APPLICANT, "draft"),
    "joining:applicant": Row(APPLICANT, "draft"),
    "joining:sites": Row(APPLICANT, "draft"),
    "joining:new_site": Row(APPLICANT, "draft"),
    "joining:site": Row(APPLICANT, "draft"),
    "joining:remove_site": Row(APPLICANT, "draft", POST_ONLY),
    "joining:supply": Row(APPLICANT, "draft"),
    "joining:consent": Row(APPLICANT, "draft"),
    "joining:files": Row(APPLICANT, "draft"),
    "joining:file": Row(APPLICANT, "draft"),
    "joining:remove_file": Row(APPLICANT, "draft", POST_ONLY),
    "joining:review": Row(APPLICANT, "draft"),
    "joining:sign": Row(APPLICANT, "draft", ANY_PAGE),
    "joining:demo_signature": Row(APPLICANT, "draft", POST_ONLY),
    "joining:bundle": Row(APPLICANT, "application"),
    "joining:delete": Row(APPLICANT, "draft", POST_ONLY),
    "joining:pdf": Row(APPLICANT, "application"),
    "joining:signed_pdf": Row(APPLICANT, "application"),
    "joining:withdraw": Row(APPLICANT, "application", POST_ONLY),
    "cabinet:index": Row(LOGIN),
    "cabinet:more": Row(VIEWER),
    "cabinet:home": Row(VIEWER),
    "cabinet:months": Row(VIEWER),
    "cabinet:month": Row(VIEWER),
    "cabinet:month_xlsx": Row(VIEWER),
    "cabinet:day": Row(VIEWER),
    "cabinet:hour": Row(VIEWER),
    "cabinet:prices": Row(VIEWER),
    "cabinet:annex": Row(VIEWER),
    "cabinet:compare": Row(VIEWER),
    "cabinet:forecasts": Row(VIEWER),
    "cabinet:forecast_edit": Row(ACCOUNTANT, get=(302,)),
    "cabinet:forecast_xlsx": Row(VIEWER, get=(302,)),
    "cabinet:documents": Row(VIEWER),
    "cabinet:documents_zip": Row(VIEWER),
    "cabinet:document": Row(VIEWER, "act"),
    "cabinet:document_page": Row(VIEWER, "act"),
    "cabinet:document_annex": Row(VIEWER, "act"),
    "cabinet:document_accept": Row(SIGNER, "act", POST_ONLY),
    "cabinet:document_refuse": Row(SIGNER, "act", POST_ONLY),
    "cabinet:document_sign": Row(SIGNER, "act"),
    "cabinet:document_demo_signature": Row(SIGNER, "act", POST_ONLY),
    "cabinet:document_bundle": Row(VIEWER, "act"),
    "cabinet:debt_invoice": Row(ACCOUNTANT, get=POST_ONLY),
    "cabinet:money": Row(VIEWER),
    "cabinet:statement": Row(VIEWER),
    "cabinet:statement_xlsx": Row(VIEWER),
    "cabinet:reconciliation": Row(ACCOUNTANT, get=POST_ONLY),
    "cabinet:contract": Row(VIEWER),
    "cabinet:contract_terms": Row(VIEWER),
    "cabinet:contract_history": Row(VIEWER),
    "cabinet:new_terms": Row(VIEWER),
    "cabinet:refuse_terms": Row(OWNER),
    "cabinet:change_offer": Row(OWNER),
    "cabinet:requisites": Row(OWNER),
    "cabinet:give_up_status": Row(OWNER),
    "cabinet:decline_renewal": Row(OWNER),
    "cabinet:give_notice": Row(OWNER),
    "cabinet:withdraw_notice": Row(OWNER),
    "cabinet:requests": Row(VIEWER),
    "cabinet:new_request": Row(ACCOUNTANT),
    "cabinet:volumes": Row(VIEWER),
    "cabinet:volumes_month": Row(VIEWER),
    "cabinet:volumes_save": Row(ACCOUNTANT, get=POST_ONLY),
    "cabinet:volumes_change": Row(ACCOUNTANT, get=POST_ONLY),
    "cabinet:volumes_days": Row(ACCOUNTANT, get=POST_ONLY),
    "cabinet:volumes_report": Row(ACCOUNTANT, get=POST_ONLY),
    "cabinet:deadlines": Row(VIEWER),
    "cabinet:feed_make": Row(VIEWER, get=POST_ONLY),
    "cabinet:feed_revoke": Row(VIEWER, get=POST_ONLY),
    "calendar_feed": Row(ANYONE, get=(404,)),
    "cabinet:inbox": Row(VIEWER),
    "cabinet:inbox_read": Row(VIEWER, get=POST_ONLY),
    "cabinet:inbox_channels": Row(VIEWER),
    "cabinet:inbox_save": Row(OWNER, get=POST_ONLY),
    "cabinet:team": Row(VIEWER),
    "cabinet:team_leave": Row(VIEWER, get=POST_ONLY),
    "cabinet:team_invite": Row(OWNER, get=POST_ONLY),
    "cabinet:team_revoke": Row(OWNER, "invitation", POST_ONLY),
    "cabinet:team_role": Row(OWNER, "member", POST_ONLY),
    "cabinet:team_remove": Row(OWNER, "member", POST_ONLY),
}

#: The admin goes by rule: it is closed to consumers, and staff without rights open only these.
OPEN_TO_ALL_STAFF = {
    "index",
    "search",
    "login",
    "jsi18n",
    "logout",
    "password_change",
    "password_change_done",
}


class Route(NamedTuple):
    name: str | None
    #: With `%(name)s` for each argument.
    path: str
    arguments: list[str]


def walk(patterns, regex="", namespace=""):
    for each in patterns:
        longer = regex + each.pattern.regex.pattern.removeprefix("^")
        if isinstance(each, URLResolver):
            yield from walk(each.url_patterns, longer, f"{each.namespace}:" if each.namespace else namespace)
        else:
            [(path, arguments)] = normalize(longer)
            yield Route(each.name and namespace + each.name, f"/{path}", arguments)


def routes(*, admin):
    found = [
        route for route in walk(get_resolver().url_patterns) if route.path.startswith("/admin/") == admin
    ]
    # The API takes tokens, and has a table of its own.
    found = [route for route in found if not route.path.startswith("/api/v1/")]
    # A route with no name that takes over a library's address goes by the library's name.
    named = {route.path for route in found if route.name}
    return [route for route in found if route.name or route.path not in named]


class World:
    """One owner’s bill, team and applications; a stranger with a contract; a claimant of an address."""

    def __init__(self):
        contract, self.other = builders.contract(name=SECRET), builders.contract(starts_on=date(2026, 4, 1))
        act = builders.settled(contract).act
        stored_pdfs.store_all()
        users = {role: logins.verified(f"{role}@example.com") for role in (*MEMBERS, INVITEE)}
        members = {
            role: Membership.objects.create(user=users[role], contract=contract, role=role)
            for role in MEMBERS
        }
        users |= {
            "stranger": logins.verified(self.other.email),
            "staff": logins.verified("staff@example.com", is_staff=True),
            "superuser": logins.verified("chief@example.com", is_staff=True, is_superuser=True),
            "claimant": User.objects.create_user(contract.email, logins.PASSWORD),
        }
        application = application_builders.submitted(user=users[OWNER], name=SECRET)
        draft = application_builders.draft(
            "mek-small", user=users[OWNER], name=SECRET, site={"eic": builders.eic(7002)}
        )
        self.strangers_draft = application_builders.draft(
            user=users["stranger"], site={"eic": builders.eic(7003)}
        )
        self.objects = {
            "act": act,
            "member": members[VIEWER],
            "invitation": team.invite(
                owner=members[OWNER], email=users[INVITEE].email, role=VIEWER, at=timezone.now()
            ),
            "application": application,
            "draft": draft,
        }
        self.arguments = {
            "account": contract.account,
            "month": builders.MARCH,
            "day": 2,
            "hour": 6,
            "code": "vimk-8",
            "key": "none",
            "token": "none",
            "uidb36": "0",
            "site_id": draft.sites.get().pk,
            "file_id": draft.files.first().pk,
            "signature_id": application.signatures.get().pk,
        }
        self.client = Client(raise_request_exception=False)
        self.cookies = {"anonymous": Client().cookies}
        for name, user in users.items():
            (client := Client()).force_login(user)
            self.cookies[name] = client.cookies

    def url(self, route, **instead):
        row = TABLE[route.name]
        return route.path % (self.arguments | {"pk": row.pk and self.objects[row.pk].pk} | instead)

    def ask(self, person, method, url):
        """Whatever the request changes is undone."""
        self.client.cookies = deepcopy(self.cookies[person])
        with transaction.atomic():
            response = getattr(self.client, method)(url)
            transaction.set_rollback(True)
        return response


@pytest.fixture
def world(unset_pdfs, settings):  # noqa: F811
    settings.ACCOUNT_RATE_LIMITS = False
    with time_machine.travel(datetime(2026, 4, 9, 9, tzinfo=UTC)):
        yield World()


def refusal(row, person):
    """The status that turns this person away, or `None` for one who is let in."""
    if row.who == ANYONE:
        return None
    if person == "anonymous":
        return 302
    if row.who == LOGIN:
        return None
    if row.who in (APPLICANT, INVITEE):
        return None if person == {APPLICANT: OWNER, INVITEE: INVITEE}[row.who] else 404
    if person not in MEMBERS:
        return 404
    return None if MEMBERS.index(person) >= MEMBERS.index(row.who) else 403


def faults(row, person, method, response):
    status, refused = response.status_code, refusal(row, person)
    if person not in (*MEMBERS, INVITEE) and SECRET.encode() in response.getvalue():
        yield "shows the owner's data"
    if refused:
        # The method may be checked first, and says nothing of what exists.
        if status != refused and not (status == 405 and method == "get" and row.who == INVITEE):
            yield f"is not refused with {refused}"
        elif refused == 302 and not response.url.startswith("/accounts/login/"):
            yield "does not lead to logging in"
    elif method == "get" and status not in row.get:
        yield f"is not {row.get}"
    elif status == 403 or status >= 500:
        yield "fails for one who is let in"
    elif row.who in MEMBERS and status == 200 and "no-store" not in response.get("Cache-Control", ""):
        yield "may be cached"


def test_the_table_has_every_route_and_no_other():
    assert {route.name or route.path for route in routes(admin=False)} == set(TABLE)


@pytest.mark.slow
def test_every_route_lets_in_exactly_those_whom_the_table_names(world):
    found = []
    for route in routes(admin=False):
        row = TABLE[route.name]
        # An open page treats all members alike, and all outsiders.
        people = ("anonymous", "stranger", "staff", OWNER) if row.who in (ANYONE, LOGIN) else world.cookies
        for person in people:
            for method in ("get", "post"):
                response = world.ask(person, method, world.url(route))
                found += [
                    f"{route.name}, {person}, {method}: {response.status_code} {fault}"
                    for fault in faults(row, person, method, response)
                ]
    assert not found, "\n".join(found)


def test_anothers_object_is_not_found_under_ones_own_account_or_application(world):
    tried, draft = {}, world.objects["draft"]
    world.client.cookies = world.cookies["stranger"]
    for route in routes(admin=False):
        if "account" in route.arguments and {"pk", "month"} & set(route.arguments):
            url = world.url(route, account=world.other.account)
        elif TABLE[route.name].who == APPLICANT and len(route.arguments) > 1:
            url = world.url(route, pk=world.strangers_draft.pk)
        else:
            continue
        method = "post" if TABLE[route.name].get == POST_ONLY else "get"
        tried[route.name] = getattr(world.client, method)(url).status_code
    assert {"cabinet:document", "cabinet:annex", "cabinet:team_remove", "joining:file"} < set(tried)
    assert {name: status for name, status in tried.items() if status != 404} == {}
    assert draft.sites.exists()
    assert draft.files.filter(pk=world.arguments["file_id"]).exists()


@pytest.mark.slow
def test_the_admin_is_closed_to_consumers_and_to_staff_without_rights(world):
    found = []
    for route in routes(admin=True):
        url = route.path % dict.fromkeys(route.arguments, world.objects["act"].pk)
        for person in ("anonymous", OWNER, "staff"):
            for method in ("get", "post"):
                response = world.ask(person, method, url)
                status = response.status_code
                if person != "staff":
                    is_right = status in (302, 403) or (status == 404 and "app_label" in route.arguments)
                else:
                    name = (route.name or "").removeprefix("admin:")
                    is_right = status in (301, 302, 403, 404, 405) or name in OPEN_TO_ALL_STAFF
                if not is_right or SECRET.encode() in response.getvalue():
                    found.append(f"{url}, {person}, {method}: {status}")
    assert not found, "\n".join(found)
