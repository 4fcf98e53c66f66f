import re
from datetime import timedelta

import pytest

from portal.api.models import Token
from tests import builders, logins
from tests.api_builders import Caller, caller, member

pytestmark = pytest.mark.django_db

LIST, NEW = "/accounts/tokens/", "/accounts/tokens/new/"
FORM = {"name": "Облік", "scopes": ["read"]}


@pytest.fixture
def right(client):
    right = member(builders.contract())
    client.force_login(right.user)
    client.post("/accounts/reauthenticate/", {"password": logins.PASSWORD})
    return right


def test_a_token_is_shown_once_stored_as_a_hash_and_revoked(client, right):
    made = client.post(NEW, FORM)
    secret = re.search(r"kab_[\w-]{43}", made.text)[0]
    assert "no-store" in made["Cache-Control"]
    assert secret not in f"{list(Token.objects.values())}{dict(client.session)}{client.get(LIST).text}"
    assert Caller(secret).get("contracts/").json()["count"] == 1
    assert "09.04.2026, 12:00" in client.get(LIST).text

    client.post(f"{LIST}{Token.objects.get().pk}/revoke/")
    assert Caller(secret).get("contracts/").status_code == 401
    assert "Облік" not in client.get(LIST).text


def test_making_a_token_needs_a_recent_password(client, right, time_machine):
    time_machine.shift(timedelta(minutes=10))
    assert client.post(NEW, FORM).url.startswith("/accounts/reauthenticate/")
    assert not Token.objects.exists()


def test_a_token_cannot_be_given_more_than_its_login_has_or_a_day_that_is_past(client, right):
    for wrong in [
        {"scopes": ["staff"]},
        {"scopes": []},
        {"membership": member(builders.contract()).pk},
        {"membership": right.pk, "scopes": ["applications"]},
        {"expires_on": "2026-04-08"},
    ]:
        assert client.post(NEW, FORM | wrong).context["form"].errors
    assert not Token.objects.exists()


def test_anothers_token_is_neither_shown_nor_revoked(client, right):
    caller(logins.verified("other@example.com"))
    assert "Облік" not in client.get(LIST).text
    assert client.post(f"{LIST}{Token.objects.get().pk}/revoke/").status_code == 404
