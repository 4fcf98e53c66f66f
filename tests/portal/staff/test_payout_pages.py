from django.urls import reverse

from billing.contracts.models import Contract
from billing.payouts.models import Payout
from tests import builders


def test_staff_go_from_what_is_due_to_the_banks_file_and_cancel_a_payout(staff):
    ready, unticked, apart = (builders.contract("mek-household") for _ in range(3))
    acts = [builders.settled(each, taken=0, given=1000).act for each in (ready, unticked, apart)]
    Contract.objects.filter(pk=apart.pk).update(payout_iban="")
    due = reverse("admin:payouts_due")
    page = staff.get(due)
    assert [each.contract for each in page.context["apart"]] == [apart]

    chosen = {"due": [f"export-{acts[0].pk}", f"export-{acts[2].pk}"]}
    page = staff.post(due, chosen, follow=True)
    assert staff.post(due, chosen).context["form"].errors
    payout = Payout.objects.get()
    file = reverse("admin:payout_file", args=[payout.register_id])
    assert file in page.text
    assert b"AMOUNT=2860.55\r\n" in staff.get(file).getvalue()
    assert staff.get(reverse("admin:payouts_payout_changelist"), {"register": payout.register_id}).context

    cancel = reverse("admin:payout_cancel", args=[payout.pk])
    assert "Рахунок закрито" in staff.post(cancel, {"reason": "Рахунок закрито"}, follow=True).text
    assert staff.post(cancel, {"reason": "Ще раз"}).context["form"].errors
    assert staff.get(file).status_code == 302


def test_each_report_downloads_and_needs_its_period(clerk):
    client, page = clerk("view_posting"), reverse("admin:reports")
    for report in ("withheld", "books", "aged_debt"):
        response = client.post(page, {"report": report, "month": "2026-03", "on": "2026-04-01"})
        assert response.getvalue().startswith(b"PK")
        assert len(client.post(page, {"report": report}).context["form"].errors) == 1
