import time
from datetime import timedelta

import pytest
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP, format_hotp_value, generate_totp_secret, hotp_value
from allauth.usersessions.models import UserSession
from django.test import Client
from django.utils import timezone

from portal.accounts import sessions
from tests import logins

pytestmark = pytest.mark.django_db

EMAIL, PAGE = "consumer@example.com", "/accounts/sessions/"
PHONE = "Mozilla/5.0 (Linux; Android 14) AppleWebKit/537.36 Chrome/130.0 Mobile Safari/537.36"


@pytest.fixture(autouse=True)
def user():
    return logins.verified(EMAIL)


def browser(email=EMAIL, **defaults):
    client = Client(**defaults)
    client.post("/accounts/login/", {"login": email, "password": logins.PASSWORD})
    client.post("/accounts/reauthenticate/", {"password": logins.PASSWORD})
    return client


def are_in(*clients):
    return [client.get("/accounts/profile/").status_code == 200 for client in clients]


def row_of(client):
    return UserSession.objects.get(session_key=client.session.session_key)


def test_a_login_sees_its_devices_and_ends_one_or_all_the_others():
    own, phone, third = browser(), browser(HTTP_USER_AGENT=PHONE, REMOTE_ADDR="192.0.2.7"), browser()
    page = own.get(PAGE).text
    assert page.index("Цей пристрій") < page.index("Chrome, Android") < page.index("192.0.2.7")
    assert "на інших пристроях: 1" in own.post(PAGE, {"session": row_of(phone).pk}, follow=True).text
    assert are_in(own, phone, third) == [True, False, True]
    own.post(PAGE, {"session": "others"})
    assert are_in(own, third) == [True, False]


def test_anothers_session_is_neither_listed_nor_ended():
    own, other = browser(), browser(logins.verified("other@example.com").email, REMOTE_ADDR="192.0.2.7")
    assert "192.0.2.7" not in own.post(PAGE, {"session": row_of(other).pk}, follow=True).text
    assert are_in(other) == [True]


def test_ending_a_session_needs_a_recent_password(time_machine):
    own, other = browser(), browser()
    time_machine.move_to(timezone.now() + timedelta(minutes=10))
    asks = own.post(PAGE, {"session": "others"})
    assert are_in(other) == [True]
    own.post(asks.url, {"password": logins.PASSWORD, "next": PAGE})
    assert are_in(other) == [False]


def test_the_list_shows_the_last_use_and_leaves_out_a_session_that_has_lain_too_long(settings, time_machine):
    settings.PRODUCTION = True
    time_machine.move_to("2026-04-09 09:00 +0000", tick=False)
    own, _forgotten = browser(), browser()
    for listed in (2, 1):
        time_machine.shift(timedelta(minutes=40))
        page = own.get(PAGE)
        assert len(page.context["rows"]) == listed
    assert "09.04.2026, 13:20" in page.text


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("change", ["totp/activate", "totp/deactivate", "recovery-codes/generate"])
def test_a_change_of_the_second_factor_ends_the_other_sessions(user, change):
    own, other, address, form = browser(), browser(), f"/accounts/2fa/{change}/", {}
    if change == "totp/activate":
        secret = own.get(address).context["form"].secret
        form = {"code": format_hotp_value(hotp_value(secret, int(time.time()) // 30))}
    else:
        TOTP.activate(user, generate_totp_secret())
        RecoveryCodes.activate(user)
    assert "на інших пристроях: 1" in own.post(address, form, follow=True).text
    assert are_in(own, other) == [True, False]


def test_staff_who_turn_the_second_factor_off_end_the_logins_sessions(client, user):
    lost_phone = browser()
    TOTP.activate(user, generate_totp_secret())
    client.force_login(logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    client.post("/admin/two-factor-reset/", {"email": EMAIL})
    assert are_in(client, lost_phone) == [True, False]


@pytest.mark.parametrize(
    ("agent", "name"),
    [
        ("Mozilla/5.0 (Windows NT 10.0) Chrome/130.0 Safari/537.36 Edg/130.0", "Edge, Windows"),
        ("Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) Mobile Safari/604.1", "Safari, iPhone"),
        ("curl/8.5", ""),
    ],
)
def test_a_device_is_named_by_its_browser_and_system(agent, name):
    assert sessions.device(UserSession(user_agent=agent)) == name


def test_a_form_sent_after_the_session_has_ended_is_said_to_be_lost(client):
    sent = client.post("/accounts/invitations/1/accept/")
    page = client.post(sent.url, {"login": EMAIL, "password": logins.PASSWORD}, follow=True)
    assert (page.status_code, "Форму не надіслано" in page.text) == (405, True)
