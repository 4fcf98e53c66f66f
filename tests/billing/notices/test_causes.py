from datetime import date, timedelta

import pytest
import time_machine
from django.utils import translation

from billing.applications import operations as applications
from billing.ledger import payments, warnings
from billing.ledger.debt_invoice import issue_debt_invoice
from billing.ledger.reconciliation import issue_reconciliation
from billing.lifecycle.operations import advance, answer_request, make_request
from billing.notices import sms
from billing.notices.kinds import KINDS, wording
from billing.notices.models import Notice, Preferences
from billing.payouts.operations import confirm_from_statement, make_register
from billing.planning.suggestion import derive_missing
from portal.accounts.models import User
from portal.delivery import letter_of
from tests import application_builders, builders
from tests.application_builders import unset_pdfs  # noqa: F401
from tests.notice_builders import NOON

pytestmark = pytest.mark.django_db

JUNE = date(2026, 6, 1)


def said(kind):
    """Wording it as a letter also proves that its page exists."""
    return [letter_of(notice).text.replace("\u00a0", " ") for notice in Notice.objects.filter(kind=kind)]


def test_what_a_consumer_generates_is_not_announced_but_what_staff_do_is():
    builders.settled(contract := builders.contract())
    period = {"first_day": date(2026, 3, 1), "last_day": JUNE, "on": JUNE}
    issue_debt_invoice(contract, on=JUNE)
    issue_reconciliation(contract, **period, by_consumer=True)
    assert len(said("documents")) == 1
    issue_reconciliation(contract, **period)
    assert len(said("documents")) == 2


def test_a_warning_fits_an_sms_whole_and_so_does_its_withdrawal():
    builders.settled(contract := builders.contract())
    warning = warnings.issue(contract, ground="борг", on=JUNE)
    warnings.withdraw(contract, ground="помилка", on=JUNE)
    first, second = map(sms.text_of, Notice.objects.filter(kind="warning").order_by("pk"))
    assert f"з {warning.due_on:%d.%m.%Y}" in first
    assert first.endswith("грн.")
    assert "відкликали" in second


@time_machine.travel(NOON)
def test_a_fresh_payment_is_announced_in_the_readers_language_and_history_is_not():
    contract = builders.contract()
    builders.payment(contract, 100, date(2026, 3, 26))
    postings = builders.payment(contract, 123_450, date(2026, 3, 27))
    assert said("payment") == ["Ваш платіж на 1 234,50 грн надійшов 27.03.2026. Дякуємо!"]
    with translation.override("en"):
        assert "UAH 1,234.50" in wording(notice := Notice.objects.get()).text
    assert KINDS["payment"].is_relevant(notice, JUNE)
    payments.reverse(postings, on=NOON.date())
    assert not KINDS["payment"].is_relevant(notice, JUNE)


@time_machine.travel(NOON)
def test_a_payout_is_announced_when_the_bank_confirms_it():
    builders.settled(builders.contract(), taken=0, given=1000)
    payout = make_register(on=NOON.date(), author=None, all_export=True).payouts.get()
    assert said("payout") == []
    confirm_from_statement(
        key="row", on=NOON.date(), amount=payout.amount, iban=payout.iban, tax_id="", purpose=payout.ground
    )
    assert said("payout")[0].startswith("10.04.2026 ми перерахували")


def test_new_terms_and_the_suppliers_forecast_are_announced_once():
    contract = builders.contract("de-self", sites=2)
    builders.declared(contract, wh=744_000)
    builders.offer("de-self", effective_from=JUNE, name={"uk": "Інша назва", "en": "Another name"})
    for _ in range(2):
        advance(on=date(2026, 3, 1))
        derive_missing(on=date(2026, 3, 1))
    (terms,), (forecast,) = said("new_terms"), said("supplier_forecast")
    assert terms.startswith("З 01.06.2026 змінюються")
    assert "на березень 2026" in forecast


def test_the_answer_to_a_request_is_quoted():
    user = User.objects.create_user("user@example.com")
    request = make_request(builders.contract(), kind="question", text="Коли?", on=JUNE, author=user)
    answer_request(request, grant=True, answer="Завтра.", on=JUNE, author=user)
    assert said("request_answered")[0].endswith("\nЗавтра.")


@pytest.mark.usefixtures("unset_pdfs")
def test_an_applicant_hears_each_outcome_and_gets_no_sms_unasked():
    application = application_builders.submitted()
    staff = {"author_id": User.objects.create_user("staff@example.com").pk, "on": application_builders.MONDAY}
    applications.return_for_changes(application, reason="Немає копії.", **staff)
    contract = applications.accept(
        application_builders.sign(application, at=application_builders.NOON + timedelta(hours=1)), **staff
    )
    assert sorted(said("application")) == [
        "Будь ласка, виправте її та підпишіть знову. Причина: Немає копії.",
        f"Договір укладено. Ваш особовий рахунок — {contract.account}.",
    ]
    assert Preferences.objects.get().turned_off == ["reminders:sms"]
