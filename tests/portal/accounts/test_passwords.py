import pytest
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import validate_password
from django.core import mail
from django.core.exceptions import ValidationError
from django.test import Client
from django.urls import reverse

from billing.contracts.models import Supplier
from billing.obligations import feeds
from tests import builders, logins
from tests.api_builders import TODAY, caller, member

pytestmark = pytest.mark.django_db

NEW = dict.fromkeys(("password1", "password2"), "інша-панель-8841")


def keys_of(membership):
    """A function that tells whether a new API token and calendar link still work."""
    api, link = caller(membership.user), feeds.make(membership, language="uk", on=TODAY)
    return lambda: (api.get("contracts/").status_code == 200, feeds.opened_by(link) is not None)


def change(client, user):
    client.force_login(user)
    return client.post("/accounts/password/change/", {"oldpassword": logins.PASSWORD, **NEW}, follow=True)


def reset(client, user):
    client.post("/accounts/password/reset/", {"email": user.email})
    return client.post(client.get(logins.last_link()).url, NEW, follow=True)


def set_by_staff(client, user):
    client.force_login(logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    address = reverse("admin:auth_user_password_change", args=[user.pk])
    return client.post(address, {"usable_password": "true", **NEW}, follow=True)


@pytest.mark.parametrize("way", [change, reset, set_by_staff])
def test_a_new_password_revokes_that_logins_tokens_and_calendar_links_and_says_so(client, way):
    own = member(builders.contract())
    mine, colleagues = keys_of(own), keys_of(member(own.contract, "viewer"))
    page = way(client, own.user).text
    assert (mine(), colleagues()) == ((False, False), (True, True))
    assert "Відкликано токенів API: 1." in page
    assert "Вимкнено посилань на календар: 1." in page


def test_the_page_counts_nothing_where_there_was_nothing_and_the_letter_tells_the_rule(client):
    assert "Відкликано" not in change(client, logins.verified("owner@example.com")).text
    assert "відкликає токени API" in mail.outbox[-1].body


def test_a_password_set_outside_a_request_revokes_them_too():
    own = member(builders.contract())
    work = keys_of(own)
    own.user.set_password(NEW["password1"])
    own.user.save()
    assert work() == (False, False)


def test_a_password_that_is_only_hashed_anew_revokes_nothing():
    own = member(builders.contract())
    work = keys_of(own)
    own.user.password = weakly_salted = make_password(logins.PASSWORD, salt="short")
    own.user.save()
    Client().post("/accounts/login/", {"login": own.user.email, "password": logins.PASSWORD})
    own.user.refresh_from_db()
    assert (own.user.password != weakly_salted, work()) == (True, (True, True))


@pytest.fixture
def supplier():
    builders.installation()
    Supplier.objects.update(name="ТОВ «Промінь Енерго»", website="https://promin-zbut.example")


@pytest.mark.parametrize(
    "password", ["ПроміньЕнерго2026!", "Promin-Zbut1", "kabinet2026", "тел0332200000", "промінь-промінь"]
)
def test_a_password_of_the_suppliers_own_words_is_refused(supplier, password):
    with pytest.raises(ValidationError) as refusal:
        validate_password(password)
    assert [error.code for error in refusal.value.error_list] == ["supplier_words"]


def test_a_long_phrase_may_hold_one_of_them(client, supplier):
    form = dict.fromkeys(("password1", "password2"), "перший промінь над ставом")
    assert client.post("/accounts/signup/", {"email": "new@example.com", **form}).status_code == 302
