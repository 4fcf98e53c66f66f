from datetime import UTC, date, datetime
from functools import partial
from hashlib import sha256

import pytest

from billing.contracts.access import Role
from billing.contracts.models import Membership
from billing.documents import files
from billing.documents.models import Answer, Document, Receipt
from billing.documents.queries import due_on
from billing.lifecycle import receipts, signing
from tests import builders, logins, stored_pdfs
from tests.billing.settlements.test_races import at_once

pytestmark = pytest.mark.django_db


def april(day):
    return date(2026, 4, day)


def billed(offer, *, on=8, role=Role.SIGNER, **user):
    contract = builders.contract(offer)
    act = builders.settled(contract, on=april(on)).act
    stored_pdfs.store_all()
    member = Membership.objects.create(
        user=logins.verified(contract.email, **user), contract=contract, role=role
    )
    return act, contract.documents.get(kind="invoice"), member


def state(document, day):
    return signing.state(Document.objects.get(pk=document.pk), receipts.Rules(), on=april(day))


def evidence(member, day=9):
    return {"member": member, "ip_address": "192.0.2.1", "at": datetime(2026, 4, day, 9, tzinfo=UTC)}


def record(document, member, day, note="Повідомлення про вручення"):
    signing.record_receipt(
        document, received_on=april(day), note=note, author_id=member.user_id, on=april(20)
    )


def test_with_no_term_an_act_is_received_at_issue_and_waits_for_ever():
    act, invoice, member = billed("vimk-8")
    receipts.note_opening([act, invoice], member=member, on=april(9))
    assert not Receipt.objects.exists()
    assert state(invoice, 30).received_on == april(8)
    assert signing.deem_signed(on=april(30)) == 0
    assert signing.awaiting(member.contract, on=april(30)) == [act]


@pytest.mark.parametrize(("issued", "received", "sign_by"), [(8, 10, 13), (14, 14, 15)])
def test_an_unopened_act_but_no_invoice_is_received_on_the_deadline_and_then_deemed_signed(
    issued, received, sign_by
):
    act, invoice, member = billed("mek-small", on=issued)
    assert state(act, received - 1).received_on is None
    assert state(act, received).received_on == april(received)
    assert signing.deem_signed(on=april(sign_by)) == 0
    assert signing.awaiting(member.contract, on=april(sign_by)) == [act, invoice]

    assert signing.awaiting(member.contract, on=april(sign_by + 1)) == [invoice]
    with pytest.raises(signing.AnswerError, match="вважається підписаним"):
        signing.refuse(act, reason="Запізно", **evidence(member, sign_by + 1))
    assert [signing.deem_signed(on=april(25)), signing.deem_signed(on=april(26))] == [1, 0]
    assert Answer.objects.values_list("document", "answered_on").get() == (act.pk, april(sign_by))


def test_the_first_opening_receives_an_invoice_and_starts_its_term():
    _act, invoice, member = billed("mek-small")
    for day in (16, 17):
        receipts.note_opening([invoice], member=member, on=april(day))
    assert Receipt.objects.get().received_on == april(16)
    assert due_on(invoice) == april(15)
    signing.deem_signed(on=april(18))
    assert invoice.answer.answered_on == april(17)


def test_opening_an_act_after_the_deadline_does_not_start_its_term_again():
    act, _invoice, member = billed("mek-small")
    receipts.note_opening([act], member=member, on=april(13))
    assert state(act, 13).received_on == april(10)
    with pytest.raises(receipts.ReceiptDateError, match=r"10\.04\.2026"):
        record(act, member, 13)


def test_staff_receive_nothing_even_as_members():
    _act, invoice, member = billed("mek-small", is_staff=True)
    receipts.note_opening([invoice], member=member, on=april(9))
    assert not Receipt.objects.exists()


@pytest.mark.parametrize(
    ("offer", "printed", "moved"), [("okko-4", 15, 20), ("volyn-834", 14, 14), ("vimk-8", 15, 15)]
)
def test_a_later_receipt_moves_only_a_date_counted_from_it(offer, printed, moved):
    _act, invoice, member = billed(offer)
    record(invoice, member, 13)
    assert (invoice.due_on, due_on(invoice)) == (april(printed), april(moved))
    record(invoice, member, 8)
    assert due_on(invoice) == april(printed)


def test_a_receipt_needs_a_possible_day_and_a_note():
    _act, invoice, member = billed("okko-4")
    for day, note in [(7, "Лист"), (21, "Лист"), (13, " ")]:
        with pytest.raises(receipts.ReceiptDateError):
            record(invoice, member, day, note)


def test_a_later_receipt_does_not_undo_a_deemed_signature_that_was_not_yet_recorded():
    _act, invoice, member = billed("mek-small")
    receipts.note_opening([invoice], member=member, on=april(8))
    record(invoice, member, 20)
    assert state(invoice, 20).answer.answered_on == april(9)


def test_an_answer_keeps_its_evidence_and_is_given_once():
    act, invoice, member = billed("vimk-8")
    with pytest.raises(signing.AnswerError, match="причину"):
        signing.refuse(act, reason=" ", **evidence(member))
    with pytest.raises(signing.AnswerError, match="не потребує"):
        signing.accept(invoice, **evidence(member))
    answer = signing.refuse(act, reason="Інші покази", **evidence(member))
    assert (answer.email, answer.role, answer.ip_address) == (member.user.email, "signer", "192.0.2.1")
    assert answer.sha256 == sha256(files.pdf(act)).hexdigest()
    with pytest.raises(signing.AnswerError, match="уже надано"):
        signing.accept(act, **evidence(member))
    assert signing.awaiting(member.contract, on=april(9)) == []


def test_an_accountant_cannot_sign():
    act, _invoice, member = billed("vimk-8", role=Role.ACCOUNTANT)
    with pytest.raises(signing.AnswerError, match="лише підписант"):
        signing.accept(act, **evidence(member))


def test_deeming_takes_no_query_per_document(django_assert_num_queries):
    for _ in range(3):
        billed("mek-small")
    with django_assert_num_queries(8):
        assert signing.deem_signed(on=april(20)) == 3


@pytest.mark.django_db(transaction=True)
def test_of_answers_given_at_once_one_stands():
    act, _invoice, member = billed("mek-small")

    def answer(reason):
        try:
            return signing.refuse(act, reason=reason, **evidence(member)).reason
        except signing.AnswerError:
            return None

    given = [reason for reason in at_once(*(partial(answer, each) for each in "abc")) if reason]

    assert given == [Answer.objects.get().reason]
    assert Receipt.objects.count() == 1
