import pytest
from django.contrib.auth.models import Permission
from django.urls import reverse

from billing.contracts.models import Membership
from billing.notices.models import Message, Preferences
from portal.delivery import deliver
from tests import builders, logins
from tests.notice_builders import NOON, add_kind, example, reachable

pytestmark = pytest.mark.django_db


@pytest.fixture
def contract(client, monkeypatch):
    add_kind(monkeypatch)
    client.force_login(logins.verified("consumer@example.com"))
    return reachable()


def url(name, contract):
    return reverse(f"cabinet:{name}", args=[contract.account])


def test_opening_a_notice_marks_it_for_that_login_alone(client, contract):
    notice = example(contract)
    assert "unread-mark" in client.get(url("home", contract)).text
    assert "Строк минає." in client.get(url("inbox", contract)).text
    assert client.post(url("inbox_read", contract), {"notice": notice.pk}).url == url("home", contract)
    assert "unread-mark" not in client.get(url("more", contract)).text

    client.force_login(colleague := logins.verified("colleague@example.com"))
    Membership.objects.create(user=colleague, contract=contract, role="viewer")
    assert "unread-mark" in client.get(url("inbox", contract)).text
    assert "unread-mark" not in client.post(url("inbox_read", contract), follow=True).text


def test_another_contracts_notice_is_neither_listed_nor_opened(client, contract):
    theirs = example(builders.contract(), title="Чуже")
    assert "Чуже" not in client.get(url("inbox", contract)).text
    for pk in (theirs.pk, "x", 10**30):
        assert client.post(url("inbox_read", contract), {"notice": pk}).status_code == 404


def test_the_owner_chooses_channels_but_cannot_turn_off_contractual_notices(client, contract):
    client.post(url("inbox_save", contract), {"language": "en", "reminders-sms": "on"})
    assert sorted(Preferences.objects.get().turned_off) == ["money:email", "reminders:email"]
    page = client.get(url("inbox_channels", contract)).text
    assert 'name="reminders-sms" checked>' in page
    assert 'name="documents-email" checked disabled>' in page
    assert client.post(url("inbox_save", contract), {"language": "xx"}).context["form"].errors


def test_staff_read_a_kept_letter_and_need_a_right_to_send_it(client, contract):
    example(contract)
    deliver(at=NOON)
    client.force_login(staff := logins.verified("staff@example.com", is_staff=True))
    for right, status in [("view_message", "kept"), ("change_message", "waiting")]:
        staff.user_permissions.add(Permission.objects.get(codename=right))
        message = Message.objects.get(channel="email")
        assert "Строк минає." in client.get(reverse("admin:notices_message_change", args=[message.pk])).text
        chosen = {"action": "retry", "_selected_action": message.pk}
        client.post(reverse("admin:notices_message_changelist"), chosen)
        assert Message.objects.get(pk=message.pk).status == status
