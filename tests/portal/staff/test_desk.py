import re
from datetime import date
from html import unescape

import pytest
from django.urls import reverse
from django.utils import timezone

from billing.ledger import takings
from billing.ledger.debts import supply_debts
from billing.settlements.models import Hold
from portal.jobs import operations as jobs
from portal.jobs.models import Job
from portal.staff import remembering
from tests import builders as make
from tests.builders import MARCH

pytestmark = pytest.mark.django_db
CLOSE = "/admin/close-month/"
DRY_RUN = {"month": "2026-03", "on": "2026-04-08", "dry_run": "on"}


@pytest.fixture(autouse=True)
def _in_april(time_machine):
    time_machine.move_to(date(2026, 4, 8))


def tasks(browser):
    groups = browser.get("/admin/").context["task_groups"]
    return {task.url: task.number for _title, own in groups for task in own}


def links(response):
    return {unescape(url) for url in re.findall(r'class="text-link" href="(/admin/[^"]+)"', response.text)}


def test_the_home_page_counts_what_waits_and_each_link_opens(staff):
    make.prices()
    make.contract(), make.contract()
    make.close()
    failed = jobs.start("close", month=MARCH, on=MARCH.last_day)
    found = tasks(staff)
    assert found["/admin/settlements/hold/"] == 2
    assert found[f"{CLOSE}?month=2026-03"] == found["/admin/jobs/job/?state__exact=failed"] == 1
    for url in [*found, "/admin/notices/message/?attention=yes"]:
        assert staff.get(url).status_code == 200, url

    jobs.record("close", at=failed.created_at.replace(year=2027), month=MARCH, on=date(2026, 4, 8))
    Job.objects.exclude(pk=failed.pk).update(state=Job.State.DONE)
    assert "/admin/jobs/job/?state__exact=failed" not in tasks(staff)


def test_the_home_page_shows_only_what_one_may_deal_with(clerk):
    make.contract()
    make.close()
    browser = clerk("view_hold")
    assert tasks(browser) == {"/admin/settlements/hold/": 1}
    assert reverse("admin:takings") not in browser.get("/admin/").text


def test_only_a_large_installation_keeps_its_counts(monkeypatch):
    make.contract()
    assert [remembering.remembered("n", lambda n=n: n, 60) for n in (1, 2)] == [1, 2]
    monkeypatch.setattr(remembering, "FEW_CONTRACTS", 0)
    assert [remembering.remembered("n", lambda n=n: n, 60) for n in (1, 2)] == [1, 1]


def test_money_is_summed_by_month(staff):
    late, prepaid = make.contract(), make.contract()
    bill = make.settled(late, MARCH - 1)
    make.payment(late, 100_000, date(2026, 3, 10))
    make.payment(prepaid, 50_000, date(2026, 3, 31))
    make.settled(late)
    left = bill.import_total - 100_000
    due_on = supply_debts(late.pk).unpaid[0].due_on
    assert (takings.overdue(on=due_on), takings.overdue(on=date(2026, 4, 8))) == (0, left)

    rows = dict(staff.get(reverse("admin:takings")).context["rows"])
    assert (rows[MARCH - 1], rows[MARCH][1:]) == ((bill.import_total, 0, 0), (150_000, left))


def test_a_dry_run_is_set_beside_last_month_until_bills_are_issued(staff, time_machine):
    small, large = make.contract(), make.contract()
    before = [make.settled(each, MARCH - 1).balance for each in (small, large)]
    make.prices()
    make.meter(small)
    make.meter(large, taken=2000)

    run = staff.post(CLOSE, DRY_RUN, follow=True).context["run"]
    time_machine.shift(60)
    make.close()

    now = [each.settlements.get(month=MARCH).balance for each in (small, large)]
    assert [each.balance for each in run.compared] == [sum(before), sum(now)]
    assert [each[1:] for each in run.changes] == [
        (large.account, before[1], now[1]),
        (small.account, before[0], now[0]),
    ]
    page = staff.get(CLOSE)
    assert (page.context["run"], page.context["is_issued"]) == (None, True)
    assert all(staff.get(url).status_code == 200 for url in links(page))


def test_a_missing_rate_links_to_its_form_filled_in(staff):
    make.prices()
    make.meter(make.contract("okko-4", dso="00131564", voltage_class=1))
    urls = [url for url in links(staff.post(CLOSE, DRY_RUN, follow=True)) if "add-rate" in url]
    assert len(urls) == 2
    for url in urls:
        form = staff.get(url).context["form"]
        given = [form[name].value() for name in ("kind", "dso", "voltage_class", "starts_on")]
        assert given == ["distribution", "00131564", "1", "2026-03-01"]


def test_the_desk_holds_a_bill_far_above_its_history_and_offers_its_release(staff):
    contract = make.contract()
    for month in (MARCH - 2).through(MARCH):
        make.settled(contract, month)
    make.prices(MARCH + 1)
    make.meter(contract, MARCH + 1, taken=10_000)
    page = staff.post(CLOSE, {"month": "2026-04", "on": "2026-05-08"}, follow=True)
    release = reverse("admin:release", args=[Hold.objects.get().pk])
    assert release in links(page)
    assert all(staff.get(url).status_code == 200 for url in links(page))
    staff.post(release, {"note": "Новий цех"})
    assert staff.get("/admin/settlements/release/").status_code == 200


def test_a_running_close_shows_its_progress_and_is_not_started_twice(staff):
    jobs.record("close", at=timezone.now(), month=MARCH, on=date(2026, 4, 8))
    Job.objects.update(state=Job.State.RUNNING, alive_at=timezone.now(), done=1500, total=2000)
    page = staff.post(CLOSE, DRY_RUN, follow=True)
    assert (page["Refresh"], Job.objects.count()) == ("3", 1)
    assert 'value="1500" max="2000"' in page.text


def test_the_month_comes_from_the_address(staff):
    assert staff.get(CLOSE, {"month": "2026-01"}).context["month"] == MARCH - 2
    assert staff.get(CLOSE, {"month": "soon"}).context["chooser"].errors
    assert 'value="2026-07"' in staff.get(reverse("admin:issue_advances"), {"month": "2026-07"}).text
