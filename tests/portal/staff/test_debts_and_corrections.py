from datetime import date

import pytest
from django.urls import reverse

from billing.documents import files
from billing.documents.models import Document
from billing.ledger.queries import balance
from billing.lifecycle.operations import record_leaving
from billing.settlements.corrections import touched_months
from offers.pricing import RateKind
from portal.staff.models import AuditEntry
from tests import builders as make
from tests import pdfs
from tests.builders import MARCH

pytestmark = pytest.mark.django_db


@pytest.fixture
def contract(time_machine):
    time_machine.move_to(date(2026, 4, 26))
    contract = make.contract("okko-4")
    make.settled(contract)
    make.prices(MARCH - 2)
    make.close()
    return contract


def test_staff_see_which_bills_a_change_touches_before_correcting_them(contract, staff):
    make.rate(RateKind.CPI, MARCH.first_day, "101.7")
    make.rate(RateKind.TRANSMISSION, date(2026, 4, 1), 900)
    assert "2026-03" not in staff.get(reverse("admin:corrections")).text

    make.rate(RateKind.TRANSMISSION, MARCH.first_day, 800)
    preview = staff.post(reverse("admin:corrections"), {"month": "2026-03", "dry_run": "on"})
    assert [(row.outcome.account, row.outcome.balance) for row in preview.context["corrected"].rows] == [
        (contract.account, 8_916)
    ]
    assert not Document.objects.exclude(corrects=None).exists()

    done = staff.post(reverse("admin:corrections"), {"month": "2026-03"})
    assert (done.context["form"].errors, done.context["form"]["dry_run"].value()) == ({}, True)
    assert contract.account in done.text
    assert AuditEntry.objects.filter(path=reverse("admin:corrections")).count() == 2
    assert (Document.objects.exclude(corrects=None).count(), touched_months()) == (2, [])

    make.volume(contract, wh=1)
    assert touched_months() == [MARCH]


def test_staff_charge_warn_fine_and_compensate(contract, staff, admin_user):
    def post(page, *args, **data):
        return staff.post(
            reverse(f"admin:{page}", args=args), {"contract": contract.account, "ground": "Підстава", **data}
        )

    today = date(2026, 4, 26)
    make.declared(contract, MARCH + 1, wh=1000)
    make.prices(MARCH - 1)
    event = record_leaving(
        contract,
        last_day=today,
        notified_on=None,
        readings_agreed=False,
        note="",
        on=today,
        author=admin_user,
    )
    assert "13,55" in post("charges").text

    answers = [
        post("warn"),
        post("withdraw_warning"),
        post("fine", event.pk),
        post("damages", amount="1 000,50"),
        post("cancel_fine", invoice="RH-2026-000001"),
        post("quality", amount="200"),
    ]

    assert [answer.status_code for answer in answers] == [302] * 6
    assert (balance(contract.pk).energy, balance(contract.pk).charges) == (958_470 - 20_000, 7_878 + 100_050)
    assert post("withdraw_warning").context["form"].non_field_errors()


def test_a_warning_and_a_fine_print_their_sums_and_dates(contract, staff):
    staff.post(reverse("admin:warn"), {"contract": contract.account, "ground": "Борг за березень"})
    staff.post(
        reverse("admin:damages"), {"contract": contract.account, "ground": "Закупівля", "amount": "21"}
    )

    warning, fine = (pdfs.text(files.pdf(contract.documents.get(kind=kind))) for kind in ("warning", "fine"))

    assert "може бути припинено з 08.05.2026" in warning
    assert "9 584,70" in warning
    assert "Двадцять одна гривня 00 копійок" in fine
    assert make.SUPPLIER["current_iban"] in fine
