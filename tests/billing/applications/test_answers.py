from datetime import date
from functools import partial

import pytest
from django.db import connection

from billing.applications import files, operations
from billing.applications.models import Application
from billing.applications.operations.answers import AnswerError, ClashError
from billing.applications.operations.states import WrongStateError
from billing.contracts import access
from billing.contracts.models import Consumer, Contract
from billing.contracts.operations import OverlapError
from billing.lifecycle import operations as lifecycle
from billing.lifecycle.queries import Standing
from billing.metering import operations as metering
from tests import builders
from tests.application_builders import EIC, IBAN, MONDAY, login, sign, submitted
from tests.billing.settlements.test_races import at_once

pytestmark = pytest.mark.usefixtures("db", "unset_pdfs")

THURSDAY, FRIDAY = date(2026, 3, 5), date(2026, 3, 6)


@pytest.fixture
def staff():
    return {"author_id": login("staff@example.com").pk, "on": THURSDAY}


def test_acceptance_makes_one_contract_that_the_applicant_owns(staff):
    builders.contract(account="9260000001")
    application = submitted("volyn-834")
    contract = operations.accept(application, **staff)
    assert operations.accept(application, **staff) == contract
    assert Contract.objects.count() == 2
    assert (contract.starts_on, contract.payout_iban) == (THURSDAY, IBAN)
    assert (contract.sites.get().eic, contract.offers.get().offer.code) == (EIC, "volyn-834")
    assert access.memberships(application.applicant_id, at_least="owner").get().contract == contract


def test_a_contract_ends_with_its_offer_and_may_choose_another_from_the_next_day(staff):
    contract = operations.accept(submitted("volyn-834"), **staff)
    standing = Standing(contract, date(2026, 12, 1))
    assert (standing.term_ends_on, standing.change_days) == (date(2026, 12, 31), [date(2027, 1, 1)])

    lifecycle.advance(on=date(2027, 1, 1))

    assert Contract.objects.get().ends_on == date(2026, 12, 31)


def test_copying_a_consumers_details_does_not_join_that_consumer(staff):
    first = operations.accept(submitted(), **staff)
    second = operations.accept(submitted(user=login("b@example.com"), site={"eic": builders.eic(2)}), **staff)
    assert first.consumer_id != second.consumer_id
    assert list(Consumer.objects.values_list("tax_id", flat=True)) == ["3000000072"] * 2


def test_a_taken_eic_can_be_applied_for_but_never_accepted(staff):
    application = submitted(site={"eic": builders.contract().sites.get().eic})
    with pytest.raises(ClashError):
        operations.accept(application, **staff)
    with pytest.raises(OverlapError):
        operations.accept(application, clashes_checked=True, **staff)
    assert Contract.objects.count() == Consumer.objects.count() == 1


def test_silence_accepts_only_what_the_books_know_nothing_of(staff):
    ended = builders.contract(ends_on=date(2025, 6, 30)).sites.get().eic
    metering.store_volumes("actual", {(builders.eic(3), builders.MARCH - 1): 1}, source="приклад")
    eics = (ended, builders.eic(3), builders.eic(4), builders.eic(4))
    blocked = [
        submitted("de-self", user=login(f"{n}@example.com"), site={"eic": eic}) for n, eic in enumerate(eics)
    ]
    clean = submitted("de-self")
    submitted("vimk-8", site={"eic": builders.eic(5)})

    assert clean.answer_by == THURSDAY
    assert operations.accept_overdue(on=THURSDAY).accepted == []
    deemed = operations.accept_overdue(on=FRIDAY)
    assert [(each.application, each.starts_on) for each in deemed.accepted] == [(clean, date(2026, 3, 3))]
    assert list(deemed.blocked) == [each.pk for each in blocked]
    assert clean.events.last().kind == "deemed"
    assert operations.accept_overdue(on=FRIDAY).accepted == []
    assert operations.accept(blocked[0], clashes_checked=True, **staff).sites.get().eic == ended


def test_a_returned_application_is_signed_anew_and_keeps_what_was_signed(
    staff, django_capture_on_commit_callbacks
):
    application = submitted()
    scan = application.files.first()
    with pytest.raises(WrongStateError):
        operations.save_details(application, name="Інший")
    with pytest.raises(AnswerError):
        operations.return_for_changes(application, reason=" ", **staff)
    with django_capture_on_commit_callbacks(execute=True):
        operations.return_for_changes(application, reason="Нечіткий скан", **staff)
        operations.attach(application, kind=scan.kind, uploads=[("b.pdf", b"%PDF-%%EOF")])
        operations.remove_file(application, file_id=scan.pk)
    for refused in (
        lambda: operations.accept(application, **staff),
        lambda: operations.delete_draft(application),
    ):
        with pytest.raises(WrongStateError):
            refused()
    operations.refuse(sign(application), reason="Немає права на об’єкт", **staff)

    assert [event.kind for event in application.events.all()] == [
        "submitted",
        "returned",
        "submitted",
        "refused",
    ]
    assert files.read(scan.path, scan.sha256)
    assert len([files.read(each.pdf_path, each.pdf_sha256) for each in application.signatures.all()]) == 2


def test_a_withdrawn_application_is_not_deemed_accepted():
    operations.withdraw(submitted("de-self"), on=MONDAY)
    assert operations.accept_overdue(on=FRIDAY).accepted == []


def test_an_offer_that_has_ended_makes_no_contract(staff):
    with pytest.raises(AnswerError, match=r"31\.12\.2026"):
        operations.accept(submitted("volyn-834"), **staff | {"on": date(2027, 1, 4)})


@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL's locks")
@pytest.mark.django_db(transaction=True)
def test_racing_acceptances_make_one_contract_each(staff):
    pks = [submitted(site={"eic": builders.eic(number)}).pk for number in (1, 2)]

    def accept(pk):
        return operations.accept(Application.objects.get(pk=pk), **staff).account

    assert len(set(at_once(*(partial(accept, pk) for pk in pks * 2)))) == Contract.objects.count() == 2


def test_a_protected_consumers_contract_may_not_be_disconnected(staff):
    contract = operations.accept(submitted(is_protected=True), **staff)

    assert list(contract.exemptions.values_list("starts_on", "from_charges")) == [(contract.starts_on, False)]
