from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta

import pytest
from django.db import connection, transaction
from django.urls import reverse
from django.utils import timezone

from billing.contracts.models import Contract
from billing.documents import files
from billing.documents.models import DocumentFile
from billing.exports import EXPORTS
from billing.notices import sms
from billing.notices.models import Channel, Message, Notice
from billing.notices.operations import NewNotice, queue, sending
from billing.notices.operations.reading import choose
from billing.notices.operations.routing import route, send_again
from portal.accounts.models import User
from portal.delivery import deliver
from tests import builders
from tests.notice_builders import NOON, add_kind, example, later, reachable
from tests.stand_ins import mail_server, sms_gateway  # noqa: F401

pytestmark = pytest.mark.django_db


@pytest.fixture
def contract(monkeypatch):
    add_kind(monkeypatch)
    return reachable()


@pytest.fixture
def server(mail_server):  # noqa: F811
    return mail_server


@pytest.fixture
def gateway(sms_gateway):  # noqa: F811
    return sms_gateway


def message(channel):
    return Message.objects.get(channel=channel, notice__user=None)


def test_a_repeated_key_adds_nothing_and_a_bad_notice_is_refused(contract):
    facts = {"key": "one", "kind": "example", "created_on": NOON.date()}
    notice = NewNotice(**facts, contract_id=contract.pk)
    assert (queue([notice, notice]), queue([notice])) == (1, 0)
    with pytest.raises(ValueError, match="either a contract or a login"):
        NewNotice(**facts)


def test_a_closed_month_goes_as_one_letter_with_its_pdfs(contract, server, settings):
    settings.KABINET_URL = "https://kabinet.example.com"
    builders.settled(contract)
    choose(contract.pk, language="uk", wanted=[])

    assert (deliver(at=NOON), deliver(at=later(days=1))) == ({"sent": 1}, {})

    (letter,) = server.letters
    assert (
        letter["Subject"].strip() == f"Нові документи за березень 2026, особовий рахунок {contract.account}"
    )
    assert letter["Message-ID"] == f"<{message('email').token.hex}@kabinet.example.com>"
    link = "https://kabinet.example.com" + reverse("cabinet:documents", args=[contract.account])
    assert all(link in letter.get_body([kind]).get_content() for kind in ("plain", "html"))
    assert {part.get_filename(): part.get_content() for part in letter.iter_attachments()} == {
        files.file_name(document): files.pdf(document) for document in contract.documents.all()
    }
    assert link in message("email").attempts.get().text


def test_with_nothing_set_up_messages_are_kept_and_a_later_server_gets_none(contract, request):
    builders.settled(contract)
    assert deliver(at=NOON) == {"kept": 1}
    assert not DocumentFile.objects.exists()
    assert list(EXPORTS["notices"].rows(None)) == [
        (contract.account, "documents", "inbox", date(2026, 4, 8), "unread"),
        (contract.account, "documents", "email", date(2026, 4, 8), "kept"),
    ]

    example(contract)
    server = request.getfixturevalue("server")
    assert deliver(at=timezone.now() + timedelta(days=8)) == {"kept": 2}
    assert server.letters == []


def test_peoples_text_is_safe_in_a_letter_and_the_language_is_the_contracts(contract, server):
    choose(contract.pk, language="en", wanted=[("reminders", "email")])
    example(contract, title="Рядок\r\nBcc: other@example.com", text="<b>так</b>")
    deliver(at=NOON)
    (letter,) = server.letters
    assert letter["Subject"].strip() == f"Рядок Bcc: other@example.com, account {contract.account}"
    assert "&lt;b&gt;так" in letter.get_body(["html"]).get_content()
    assert not Message.objects.filter(channel="sms").exists()


def test_a_busy_server_is_tried_with_growing_pauses_and_then_given_up(contract, server):
    example(contract)
    server.refusals += ["451 Later"] * 8
    at, pauses = NOON, []
    while deliver(at=at)["waiting"]:
        assert deliver(at=at) == {}
        pauses.append((message("email").due_at - at) // timedelta(minutes=1))
        at = message("email").due_at
    assert pauses == [1, 5, 30, 120, 360, 720, 1440]
    assert (message("email").status, message("email").attempts.count()) == ("failed", 8)


def test_a_refused_address_is_not_retried_until_staff_ask_and_then_goes_to_the_new_one(contract, server):
    example(contract)
    server.refusals.append("550 No such user")
    assert (deliver(at=NOON)["failed"], deliver(at=later(days=2))) == (1, {})
    Contract.objects.update(email="new@example.com")
    send_again(Message.objects.filter(channel="email"), at=later(days=2))
    deliver(at=later(days=2))
    assert [letter["To"] for letter in server.letters] == ["new@example.com"]
    assert message("email").attempts.first().detail == "SMTP 550 No such user"
    assert send_again(Message.objects.filter(channel="email"), at=later(days=3)) == 0


def test_what_is_no_longer_relevant_is_dropped(contract, server, monkeypatch):
    add_kind(monkeypatch, by_sms=False, is_relevant=lambda notice, on: on < NOON.date())
    example(contract)
    assert (deliver(at=NOON), server.letters) == ({"dropped": 1}, [])


def test_a_dead_workers_message_goes_when_its_lease_ends(contract, server):
    example(contract)
    route(channels=["email"], at=NOON)
    sending.claim({Channel.EMAIL}, due_by=NOON, at=NOON)
    assert (deliver(at=later(minutes=14)), deliver(at=later(minutes=15))) == ({}, {"sent": 1})


@pytest.mark.django_db(transaction=True)
def test_two_workers_send_each_letter_once_and_outside_a_transaction(contract, server, monkeypatch):
    add_kind(monkeypatch, by_sms=False, is_relevant=lambda notice, on: not connection.in_atomic_block)
    with transaction.atomic():
        for _ in range(12):
            example(contract)

    def work(_):
        try:
            return deliver(at=NOON)["sent"]
        finally:
            connection.close()

    with ThreadPoolExecutor(2) as pool:
        assert sum(pool.map(work, range(2))) == 12
    assert len({letter["Message-ID"] for letter in server.letters}) == len(server.letters) == 12


def test_an_sms_waits_for_the_morning_and_its_delivery_is_polled(contract, gateway):
    example(contract)
    assert [deliver(at=later(hours=hours))["sent"] for hours in (9, 19.99, 20)] == [0, 0, 1]
    assert gateway.sent == [
        {
            "recipients": ["380671234567"],
            "sms": {"sender": "Pryklad", "text": f"О/р {contract.account}: Строк минає."},
            "sequence_id": message("sms").token.hex,
        }
    ]
    gateway.status = "Sent"
    assert deliver(at=later(hours=21)) == {}
    gateway.status = "Read"
    assert deliver(at=later(hours=22)) == {"delivered": 1}


def test_an_undelivered_sms_can_be_sent_again(contract, gateway):
    example(contract)
    gateway.status = "Expired"
    deliver(at=NOON)
    assert deliver(at=later(hours=1)) == {"failed": 1}
    send_again(Message.objects.filter(channel="sms"), at=later(hours=2))
    deliver(at=later(hours=2))
    assert len(gateway.sent) == 2


def test_a_lost_reply_does_not_double_an_sms(contract, gateway):
    example(contract)
    gateway.faults.append("lost")
    assert (deliver(at=NOON)["waiting"], deliver(at=later(hours=1))) == (1, {"sent": 1})
    assert len(gateway.sent) == 1


@pytest.mark.parametrize(
    ("faults", "status", "needs_staff"),
    [
        ([0, 800, 801, 507, (802, 0), (803, 0)], "sent", False),
        ([103, 104, 105, 106, 203, 301, 200, 302, 400, 401, (803, 203), 12345], "waiting", True),
        ([305, 404, 406, 407, (802, 404)], "failed", False),
        ([503, 504, 999, "page"], "waiting", False),
    ],
)
def test_each_answer_of_the_gateway_is_understood(contract, gateway, faults, status, needs_staff):
    User.objects.create_superuser("staff@example.com")
    for fault in faults:
        gateway.faults.append(fault)
        notice = example(contract)
        deliver(at=NOON)
        assert notice.messages.values_list("status", "needs_staff").get(channel="sms") == (
            status,
            needs_staff,
        )
    assert Notice.objects.filter(kind="sending_trouble").count() == needs_staff


def test_an_empty_balance_stops_the_run_and_staff_get_a_letter(contract, gateway, server):
    User.objects.create_superuser("staff@example.com")
    example(contract), example(contract)
    gateway.faults.append(203)
    assert deliver(at=NOON) == {"sent": 2, "waiting": 1}
    deliver(at=later(minutes=5))
    assert server.letters[-1]["Subject"].strip() == "SMS: повідомлення не надсилаються"
    assert len(gateway.sent) == 2


def test_a_long_sms_is_cut_between_words_to_two_parts(contract):
    text = sms.text_of(example(contract, sms="слово🙂 " * 40))
    assert 120 < len(text.encode("utf-16-le")) / 2 <= 134
    assert text.endswith("слово🙂…")
