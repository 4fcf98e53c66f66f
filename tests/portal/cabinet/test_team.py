from datetime import timedelta

import pytest
from django.core import mail
from django.test import Client
from django.utils import timezone

from billing.contracts import access, team
from billing.contracts.models import Contract, Invitation, Membership
from portal.accounts.models import User
from tests import builders, logins

pytestmark = pytest.mark.django_db
TEAM = "/cabinet/1/team/"
COLLEAGUE = "colleague@example.com"


def browser_of(user):
    client = Client()
    client.force_login(user)
    return client


@pytest.fixture
def owner():
    return browser_of(logins.verified(builders.contract(account="1").email))


def invite(owner, email=COLLEAGUE, role="viewer"):
    return owner.post(TEAM + "invite/", {"email": email, "role": role}, follow=True).text


def accept(client):
    return client.post(f"/accounts/invitations/{Invitation.objects.latest('pk').pk}/accept/").status_code


@pytest.fixture
def colleague(owner):
    invite(owner)
    client = browser_of(logins.verified(COLLEAGUE))
    accept(client)
    return client


def test_a_newcomer_signs_up_is_shown_the_invitation_and_joins(owner, client):
    invite(owner, "Colleague@Example.com", "signer")
    assert mail.outbox[-1].to == [COLLEAGUE]
    assert logins.last_link().endswith("/accounts/invitations/")
    form = {"email": COLLEAGUE, "password1": logins.PASSWORD, "password2": logins.PASSWORD}
    client.post("/accounts/signup/", form)
    assert "Прийняти запрошення" in client.post(logins.last_link(), follow=True).text
    assert client.get(TEAM).status_code == 404
    accept(client)
    assert client.get(TEAM).context["membership"].role == "signer"


def test_only_the_verified_address_gets_in(owner):
    invite(owner)
    for user in (logins.verified("other@example.com"), User.objects.create_user(COLLEAGUE)):
        assert accept(browser_of(user)) == 404


@pytest.mark.parametrize("end", ["revoked", "expired", "sold", "declined"])
def test_an_invitation_that_has_ended_opens_nothing(owner, end):
    invite(owner)
    pk, client = Invitation.objects.get().pk, browser_of(logins.verified(COLLEAGUE))
    {
        "revoked": lambda: owner.post(f"{TEAM}invitations/{pk}/revoke/"),
        "expired": lambda: Invitation.objects.update(expires_at=timezone.now()),
        "sold": lambda: Contract.objects.update(email="buyer@example.com"),
        "declined": lambda: client.post(f"/accounts/invitations/{pk}/decline/"),
    }[end]()
    assert accept(client) == 404


def test_a_change_of_role_and_a_removal_work_at_once(owner, colleague):
    member = f"{TEAM}members/{Membership.objects.get(role='viewer').pk}/"
    response = colleague.post("/cabinet/1/documents/debt-invoice/")
    assert response.status_code == 403
    assert "«Спостерігач», а тут потрібна «Бухгалтер»" in response.text
    assert "Колега може бути" in owner.post(member + "role/", {"role": "owner"}, follow=True).text
    owner.post(member + "role/", {"role": "accountant"})
    assert "Заборгованості немає" in colleague.post("/cabinet/1/documents/debt-invoice/", follow=True).text
    owner.post(member + "remove/")
    assert (colleague.get(TEAM).status_code, accept(colleague)) == (404, 404)


def test_a_colleague_can_leave_and_an_owner_cannot(owner, colleague):
    for client in (owner, colleague):
        client.post(TEAM + "leave/")
    assert (owner.get(TEAM).status_code, colleague.get(TEAM).status_code) == (200, 404)


def test_the_team_lapses_with_its_owner(owner, colleague):
    Contract.objects.update(email="buyer@example.com")
    assert (owner.get(TEAM).status_code, colleague.get(TEAM).status_code) == (404, 404)
    assert COLLEAGUE not in browser_of(logins.verified("buyer@example.com")).get(TEAM).text


def test_an_owner_who_only_changes_address_keeps_the_team(colleague):
    Contract.objects.update(email="moved@example.com")
    user_id = Membership.objects.get(role="owner").user_id
    access.link_contracts(user_id=user_id, verified_emails=["moved@example.com"])
    assert colleague.get(TEAM).status_code == 200


def test_invitations_are_not_doubled_and_are_limited_in_rate(owner, colleague):
    assert "уже має доступ" in invite(owner)
    invite(owner, "second@example.com")
    assert "уже надіслано" in invite(owner, "second@example.com")
    membership, now = Membership.objects.get(role="owner"), timezone.now()
    for number in range(team.INVITATIONS_A_DAY - 2):
        team.invite(owner=membership, email=f"{number}@example.com", role="viewer", at=now)
    assert "Ліміт запрошень" in invite(owner, "late@example.com")
    team.invite(owner=membership, email="late@example.com", role="viewer", at=now + timedelta(days=1))


def test_a_dead_mail_server_gives_a_clear_message(owner, client, monkeypatch):
    def refuse(*args, **kwargs):
        raise ConnectionRefusedError

    monkeypatch.setattr("django.core.mail.backends.locmem.EmailBackend.send_messages", refuse)
    assert "Не вдалося надіслати лист" in invite(owner)
    assert not access.open_invitations(at=timezone.now())

    response = client.post("/accounts/password/reset/", {"email": COLLEAGUE})
    assert (response.status_code, "Не вдалося надіслати лист" in response.text) == (503, True)

    new = "інша-панель-8841"
    form = {"oldpassword": logins.PASSWORD, "password1": new, "password2": new}
    assert owner.post("/accounts/password/change/", form).url == "/accounts/profile/"
