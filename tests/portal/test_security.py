"""What docs/security.md claims and no other test shows. Access to each route is in test_routes.py."""

import json
import logging
import runpy
from datetime import timedelta
from importlib.util import find_spec

import pytest
from allauth.mfa.models import Authenticator
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, format_hotp_value, generate_totp_secret, hotp_value
from allauth.usersessions.models import UserSession
from celery.exceptions import SoftTimeLimitExceeded
from django.contrib.sessions.models import Session
from django.core import mail
from django.http import HttpResponse
from django.test import Client
from django.urls import resolve, reverse
from django.utils import timezone

from billing.applications.operations import drafting
from billing.signing import checking, queries, uploading, verdicts
from portal import limits, signature_tasks
from portal.jobs import operations, schedule
from portal.logs import JsonFormatter
from tests import application_builders, logins
from tests.api_builders import caller
from tests.application_builders import unset_pdfs

__all__ = ["unset_pdfs"]

pytestmark = pytest.mark.django_db
EMAIL = "consumer@example.com"
NEW_PASSWORD = {"password1": "інша-панель-8841", "password2": "інша-панель-8841"}


@pytest.fixture
def user():
    return logins.verified(EMAIL)


@pytest.fixture
def later(time_machine):
    time_machine.move_to(timezone.now(), tick=False)
    return lambda **span: time_machine.shift(timedelta(**span))


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "portal.logs")
    caplog.handler.setFormatter(JsonFormatter())
    yield lambda: [json.loads(line) for line in caplog.text.splitlines()]
    caplog.handler.setFormatter(None)


def log_in(client, headers=None, **fields):
    return client.post(
        "/accounts/login/", {"login": EMAIL, "password": logins.PASSWORD, **fields}, headers=headers
    )


def is_in(client):
    return client.get("/accounts/profile/").status_code == 200


def test_five_wrong_passwords_close_a_login_for_five_minutes_however_the_host_is_written(client, user, later):
    for port in range(5):
        log_in(client, {"Host": f"testserver:{8000 + port}"}, password="wrong")
    assert "Забагато" in log_in(client).text
    later(minutes=5, seconds=1)
    log_in(client)
    assert is_in(client)


def test_five_wrong_codes_close_the_second_step(client, user):
    TOTP.activate(user, generate_totp_secret())
    code = RecoveryCodes.activate(user).get_unused_codes()[0]
    second_step = log_in(client).url
    for tried in [*["0"] * 5, code]:
        client.post(second_step, {"code": tried})
    assert not is_in(client)


def test_an_address_gets_five_reset_letters_an_hour_and_a_link_lives_an_hour(client, user, later):
    for _ in range(6):
        later(minutes=2)
        response = client.post("/accounts/password/reset/", {"email": EMAIL})
    assert (response.status_code, len(mail.outbox)) == (429, 5)
    assert client.get(logins.last_link()).status_code == 302
    later(hours=1)
    assert Client().get(logins.last_link()).context["token_fail"]


def test_a_second_factor_is_stored_encrypted_and_opens_nothing_under_another_key(user, settings, later):
    totp, recovery = TOTP.activate(user, secret := generate_totp_secret()), RecoveryCodes.activate(user)
    code = format_hotp_value(hotp_value(secret, int(timezone.now().timestamp()) // 30))
    spare = recovery.get_unused_codes()[0]
    assert secret not in str(list(Authenticator.objects.values("data")))
    key, settings.SECRET_KEY = settings.SECRET_KEY, "another"
    assert (totp.validate_code(code), recovery.validate_code(spare)) == (False, False)
    settings.SECRET_KEY = key
    assert (totp.validate_code(code), recovery.validate_code(spare)) == (True, True)


def test_logging_in_gives_a_new_session_and_logging_out_ends_it_on_the_server(client, user):
    before = client.session.session_key
    cookie = log_in(client).cookies["sessionid"]
    assert (cookie.value != before, cookie["httponly"], cookie["samesite"]) == (True, True, "Lax")
    (copy := Client()).cookies["sessionid"] = cookie.value
    assert is_in(copy)
    client.post("/accounts/logout/")
    assert not is_in(copy)


def test_a_new_password_ends_other_sessions_and_turning_the_login_off_ends_all(client, user):
    log_in(client)
    log_in(other := Client())
    client.post("/accounts/password/change/", {"oldpassword": logins.PASSWORD, **NEW_PASSWORD})
    assert (is_in(client), is_in(other)) == (True, False)
    type(user).objects.update(is_active=False)
    assert not is_in(client)


@pytest.mark.parametrize(
    ("is_staff", "remember", "pause", "visits"),
    [
        (False, "", 61, 0),
        (False, "", 59, 12),
        (True, "on", 61, 0),
        (False, "on", 5 * 24 * 60, 2),
    ],
)
def test_a_session_ends_when_unused_or_old(client, settings, later, is_staff, remember, pause, visits):
    settings.PRODUCTION = True
    logins.verified(EMAIL, is_staff=is_staff)
    log_in(client, remember=remember)
    seen = []
    for _ in range(visits + 2):
        seen.append(is_in(client))
        later(minutes=pause)
    assert seen == [True] * (visits + 1) + [False]


def test_expired_sessions_are_deleted(client, user, monkeypatch):
    monkeypatch.setattr(operations, "take_up", lambda at: None)
    log_in(client)
    for days, left in [(13, 1), (15, 0)]:
        schedule.tick(at=timezone.now() + timedelta(days=days))
        assert Session.objects.count() == UserSession.objects.count() == left


def test_over_https_cookies_belong_to_this_host_alone(monkeypatch):
    monkeypatch.setenv("KABINET_HTTPS", "1")
    chosen = runpy.run_path(find_spec("portal.settings.web").origin)
    assert {chosen[f"{each}_COOKIE_NAME"][:7] for each in ("SESSION", "CSRF")} == {"__Host-"}


def test_a_form_needs_its_token_and_next_leads_to_no_other_site(client, user):
    assert log_in(Client(enforce_csrf_checks=True)).status_code == 403
    elsewhere = "//elsewhere.invalid/"
    assert log_in(client, next=elsewhere).url == "/"
    assert client.post("/language/", {"language": "en", "next": elsewhere}).url == "/"


@pytest.mark.parametrize("name", ["joining:list", "account_email", "mfa_index"])
def test_a_logins_pages_are_not_kept_framed_or_sniffed(client, user, name):
    log_in(client)
    response = client.get(reverse(name))
    assert "no-store" in response["Cache-Control"]
    assert "frame-ancestors 'none'" in response["Content-Security-Policy"]
    assert (response["X-Content-Type-Options"], response["Referrer-Policy"]) == ("nosniff", "same-origin")


def test_a_large_body_is_refused_unread_unless_it_is_from_staff(client, user, monkeypatch):
    monkeypatch.setattr(limits, "MOST_MEGABYTES", 1)

    def status(address):
        return client.post(address, b"0" * (2**20 + 1), "application/octet-stream").status_code

    assert (status("/language/"), status("/api/v1/staff/imports/meter/")) == (413, 401)
    client.force_login(user)
    assert status("/language/") == 413
    client.force_login(logins.verified("clerk@example.com", is_staff=True))
    assert status("/language/") == 302


def test_a_costly_page_is_limited_for_each_login(client, user, settings, later):
    settings.COSTLY_PAGE_RATE, address = "2/minute", reverse("showcase:compare")
    client.force_login(user)
    assert [client.post(address).status_code for _ in range(3)] == [200, 200, 429]
    client.force_login(logins.verified("other@example.com"))
    assert client.post(address).status_code == 200


def test_a_login_has_two_costly_pages_in_the_making_at_most(rf, user):
    request, started = rf.get("/"), []
    request.user, request.resolver_match = user, resolve("/")

    @limits.costly
    def page(request):
        started.append(page)
        return page(request) if len(started) < 4 else HttpResponse()

    assert (page(request).status_code, len(started)) == (429, 2)
    assert page(request).status_code == 200


def test_a_signature_that_takes_too_long_is_refused_and_not_tried_again(monkeypatch, unset_pdfs):
    def never_ends(*args, **kwargs):
        raise SoftTimeLimitExceeded

    monkeypatch.setattr(checking, "check", never_ends)
    application_builders.installation()
    draft, at = application_builders.draft(), application_builders.NOON
    uploading.prepare_pdf(draft, on=application_builders.MONDAY)
    upload = uploading.upload_for_application(draft, name="a.p7s", data=b"0", ip_address="192.0.2.7", at=at)
    signature_tasks.verify_signature(upload.pk)
    verdict = queries.last_upload(draft).verdict
    assert (verdict.state, verdict.detail) == ("refused", "Перевірка цього файлу тривала надто довго.")
    assert not verdicts.verify(upload.pk, at=at)


def test_an_application_holds_a_limited_number_of_sites(monkeypatch):
    monkeypatch.setattr(drafting, "MOST_SITES", 1)
    application_builders.installation()
    draft = application_builders.draft()
    drafting.save_site(draft, site_id=draft.sites.get().pk, address="Інша адреса (приклад)")
    with pytest.raises(drafting.TooManySitesError):
        drafting.save_site(draft, address="Друга адреса (приклад)")


def test_the_log_tells_who_logged_in_and_was_refused_but_holds_no_calendar_token(client, user, log):
    log_in(client, password="wrong")
    log_in(client)
    client.get("/cabinet/100001/")
    client.get("/calendar/shortsecret.ics")
    client.post("/accounts/logout/")
    told = [(line["message"], line.get("login")) for line in log() if line["message"] != "Request"]
    assert told[:3] == [(text, user.pk) for text in ("Password refused", "Logged in", "Not Found: [address]")]
    assert [(line["message"], line["ip"]) for line in log() if "ip" in line] == [(told[0][0], "127.0.0.1")]
    assert told[-1] == ("Logged out", user.pk)
    assert "shortsecret" not in str(log())
    assert EMAIL not in str(log())


def test_the_log_names_the_login_of_an_api_request_and_none_for_an_unknown_address(client, user, log):
    caller(user).get("contracts/")
    log_in(client, login="nobody@example.com")
    assert [(line["message"], line.get("login")) for line in log()[:2]] == [
        ("Request", user.pk),
        ("Password refused", None),
    ]
