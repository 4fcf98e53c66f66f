import time

import pytest
from allauth.mfa.totp.internal.auth import format_hotp_value, hotp_value
from django.contrib.auth.models import Permission
from django.core import mail
from django.test import Client

from tests import logins

pytestmark = pytest.mark.django_db
EMAIL = "careful@example.com"


def log_in(client, email=EMAIL):
    return client.post("/accounts/login/", {"login": email, "password": logins.PASSWORD}).url


def turn_on(email=EMAIL, **fields):
    """Returns the recovery codes."""
    logins.verified(email, **fields)
    log_in(client := Client(), email)
    client.post("/accounts/reauthenticate/", {"password": logins.PASSWORD})
    secret = client.get("/accounts/2fa/totp/activate/").context["form"].secret
    code = format_hotp_value(hotp_value(secret, int(time.time()) // 30))
    response = client.post("/accounts/2fa/totp/activate/", {"code": f"{code[:3]} {code[3:]}"}, follow=True)
    return response.context["unused_codes"]


@pytest.mark.django_db(transaction=True)
def test_the_password_alone_no_longer_logs_in_and_a_recovery_code_works_once(client):
    code = turn_on()[0]
    assert mail.outbox[-1].subject == "Двоетапний вхід"
    second_step = log_in(client)
    assert client.get("/accounts/profile/").status_code == 302
    client.post(second_step, {"code": code})
    assert "Увімкнено" in client.get("/accounts/profile/").text
    client.logout()
    assert "Код неправильний" in client.post(log_in(client), {"code": code}).text


def test_a_password_reset_does_not_skip_the_second_step(client):
    turn_on()
    client.post("/accounts/password/reset/", {"email": EMAIL})
    new = "інша-панель-8841"
    response = client.post(client.get(logins.last_link()).url, {"password1": new, "password2": new})
    assert response.url == "/accounts/2fa/authenticate/"


def test_a_clerk_turns_it_off_for_a_consumer_but_not_for_staff(client):
    turn_on()
    turn_on("chief@example.com", is_staff=True)
    clerk = logins.verified("clerk@example.com", is_staff=True)
    clerk.user_permissions.add(Permission.objects.get(codename="change_user"))
    client.force_login(clerk)
    assert (
        "лише суперкористувач" in client.post("/admin/two-factor-reset/", {"email": "chief@example.com"}).text
    )
    client.post("/admin/two-factor-reset/", {"email": EMAIL})
    assert (mail.outbox[-1].to, "вимкнено" in mail.outbox[-1].body) == ([EMAIL], True)
    assert log_in(Client()) == "/"
