from datetime import date

import pytest
from django.urls import reverse

from billing.charges.late import charge_late
from billing.documents import files
from billing.documents.models import Document
from billing.ledger.queries import balance
from billing.ledger.reconciliation import issue_reconciliation
from billing.lifecycle.operations import record_leaving
from billing.settlements.corrections import touched_months
from offers.pricing import RateKind
from portal.jobs import operations as jobs
from portal.jobs.models import Job
from portal.staff import checklist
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
    preview = staff.post(reverse("admin:corrections"), {"month": "2026-03", "dry_run": "on"}, follow=True)
    assert [(row.outcome.account, row.outcome.balance) for row in preview.context["corrected"].rows] == [
        (contract.account, 8_916)
    ]
    assert not Document.objects.exclude(corrects=None).exists()

    done = staff.post(reverse("admin:corrections"), {"month": "2026-03"}, follow=True)
    assert (done.context["form"].errors, done.context["form"]["dry_run"].value()) == ({}, True)
    assert contract.account in done.text
    assert AuditEntry.objects.filter(path=reverse("admin:corrections")).count() == 2
    assert (Document.objects.exclude(corrects=None).count(), touched_months()) == (2, [])

    make.volume(contract, wh=1)
    assert touched_months() == [MARCH]


@pytest.mark.parametrize(
    ("page", "form", "kind"),
    [
        ("corrections", {"month": "2026-03"}, Document.Kind.CORRECTING_ACT),
        ("issue_advances", {"month": "2026-05", "on": "2026-04-26"}, Document.Kind.ADVANCE),
        ("charges", {}, Document.Kind.LATE_CHARGES),
    ],
)
def test_a_run_over_every_contract_is_one_job_that_its_page_follows(
    contract, staff, settings, page, form, kind
):
    make.rate(RateKind.TRANSMISSION, MARCH.first_day, 800)
    make.declared(contract, MARCH + 2, wh=1000)
    # No message is sent, since the test's transaction never commits.
    settings.REDIS_URL = "set"

    [following] = {staff.post(reverse(f"admin:{page}"), form).url for _ in range(2)}

    waiting = staff.get(following)
    assert (waiting["Refresh"], "<progress" in waiting.text) == ("3", True)
    assert not contract.documents.filter(kind=kind).exists()

    jobs.run(Job.objects.get().pk)

    ended = staff.get(following)
    assert "Refresh" not in ended
    assert {name: ended.context["form"][name].value() for name in form} == form
    assert ended.context["report"].supplied == contract.documents.get(kind=kind).total


def test_a_run_that_fails_says_why_and_no_page_follows_another_kind_of_job(contract, staff, clerk):
    job = jobs.start(Job.Kind.CLOSE, month=MARCH, on=date(2062, 4, 26))
    assert job.failure
    assert job.failure in staff.get(reverse("admin:corrections"), {"job": job.pk}).text
    assert clerk("add_fine").get(reverse("admin:charges"), {"job": job.pk}).status_code == 404


def test_the_checklists_links_list_as_many_documents_as_it_counts(contract, staff):
    today = date(2026, 4, 26)
    charge_late(on=today)
    issue_reconciliation(contract, first_day=MARCH.first_day, last_day=MARCH.last_day, on=today)

    printed, _signed, answered, *_ = checklist.delivery(MARCH + 1)

    assert [each.state.split()[-1] for each in (printed, answered)] == ["2", "1"]
    assert [staff.get(each.link.url).context["cl"].result_count for each in (printed, answered)] == [2, 1]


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
    assert "13,55" in staff.get(post("charges").url).text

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
