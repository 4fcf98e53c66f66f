from datetime import date

import pytest

from billing.documents import files
from billing.ledger.debt_invoice import DebtInvoiceError, issue_debt_invoice
from billing.ledger.debts import supply_debts
from billing.ledger.models import Posting
from billing.ledger.operations import set_opening_balances
from tests import builders, pdfs

pytestmark = pytest.mark.django_db
TODAY = date(2026, 5, 12)


def test_with_no_debt_there_is_no_invoice():
    with pytest.raises(DebtInvoiceError, match="Заборгованості немає"):
        issue_debt_invoice(builders.contract(), on=TODAY)


def test_it_lists_what_is_unpaid_posts_nothing_and_is_made_anew_only_after_a_change():
    contract = builders.contract("mek-household")
    builders.settled(contract)
    postings = Posting.objects.count()

    first = issue_debt_invoice(contract, on=date(2026, 4, 20))
    # 743 kWh at 4.32.
    assert (first.number, first.total, first.content.vat) == ("RB-2026-000001", 320_976, 53_496)
    assert issue_debt_invoice(contract, on=TODAY) == first
    assert Posting.objects.count() == postings
    assert [debt.due_on for debt in supply_debts(contract.pk).unpaid] == [date(2026, 4, 15)]

    builders.settled(contract, builders.MARCH + 1)
    second = issue_debt_invoice(contract, on=TODAY)
    assert (second.number, second.total) == ("RB-2026-000002", 320_976 + 311_040)
    text = pdfs.text(files.pdf(second))
    for words in ("R-2026-000001", "15.04.2026, минув", "R-2026-000002", "6 320,16", "ПДВ 1053,36 грн"):
        assert words in text


def test_an_opening_balance_is_invoiced_with_the_vat_in_force():
    contract = builders.contract()
    set_opening_balances({contract.pk: (12_000, date(2024, 12, 31))})
    [item] = issue_debt_invoice(contract, on=TODAY).content.items
    assert (item.invoice, item.left, item.vat) == (None, 12_000, 2000)
