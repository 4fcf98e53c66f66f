import re

import pytest
from django.core.files.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing import imports
from billing.imports.models import KIND_NAMES, ImportRecord, MeterCode
from billing.market.queries import price_months
from portal.jobs import operations as jobs
from portal.jobs.models import Job
from portal.staff.models import AuditEntry
from portal.staff.pages import upload as upload_page
from tests import builders

AMBIGUOUS = b"date;hour;price\n01/03/2026;1;77\n"


def upload(browser, data=AMBIGUOUS):
    file = SimpleUploadedFile("ціни.csv", data)
    return browser.post(reverse("admin:upload"), {"kind": "prices", "file": file}).url


def hidden(page):
    return dict(re.findall(r'type="hidden" name="(answer:[^"]+|confirm)" value="([^"]*)"', page.text))


def test_every_kind_has_a_name_and_permissions():
    assert set(imports.KINDS) == set(KIND_NAMES) == set(upload_page.KINDS)


def test_a_file_is_asked_about_shown_and_stored_with_one_upload(staff):
    page = upload(staff)
    assert 'name="answer:date_order"' in staff.get(page).text
    preview = staff.post(page, {"answer:date_order": "day"})
    assert "01.03.2026 00:00–01:00" in preview.text
    assert not price_months().exists()

    staff.post(page, hidden(preview))
    assert price_months().get().prices[0] == 7700
    record = ImportRecord.objects.get()
    assert (record.author.email, record.answers) == ("chief@example.com", {"date_order": "day"})
    assert staff.get(reverse("admin:imports_importrecord_file", args=[record.pk])).getvalue() == AMBIGUOUS
    assert default_storage.listdir("imports/waiting")[1] == []
    assert "refusal" in staff.post(page, hidden(preview)).context
    assert not Job.objects.exists()
    assert AuditEntry.objects.filter(kind="action").latest("pk").details.splitlines() == [
        f"{upload_page.UploadForm.base_fields['kind'].label}: {KIND_NAMES['prices']}",
        "Файл: ціни.csv",
        "Імпорт підтверджено",
    ]


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(upload_page, "LARGE_BYTES", 10)


def test_a_large_file_takes_the_same_steps_as_jobs(staff, request):
    page, answer = upload(staff), {"answer:date_order": "day"}
    question, report = staff.get(page).context["form"], staff.post(page, answer).context["report"]
    request.getfixturevalue("large")

    asked = staff.get(page, follow=True)
    assert str(asked.context["form"]["answer:date_order"]) == str(question["answer:date_order"])
    preview = staff.post(page, answer, follow=True)
    assert preview.context["report"] == report
    assert list(preview.context["report"].understood) == list(report.understood)
    assert not price_months().exists()

    done = staff.post(page, hidden(preview), follow=True)
    assert price_months().get().prices[0] == 7700
    assert ImportRecord.objects.get(author__email="chief@example.com").pk == done.context["report"].record_id
    assert list(Job.objects.values_list("state", flat=True)) == ["done"] * 3


def test_a_large_file_is_refused_in_the_same_words(staff, request):
    page = upload(staff, b"date,hour,price\n2026-03-01,1,dear\n")
    refusal = staff.get(page).context["refusal"]
    request.getfixturevalue("large")

    assert "dear" in refusal
    assert staff.get(page, follow=True).context["refusal"] == refusal == Job.objects.get().failure


def test_a_large_file_shows_its_progress_and_a_second_click_starts_no_second_job(staff, large, settings):
    # No message is sent, since the test's transaction never commits.
    settings.REDIS_URL = "set"
    page, confirmed = upload(staff), {"answer:date_order": "day", "confirm": "yes"}
    following = staff.post(page, confirmed).url
    assert staff.post(page, confirmed).url == following
    Job.objects.update(done=1500, total=2000)

    running = staff.get(following)
    assert (running["Refresh"], hidden(running)) == ("3", {})
    assert 'value="1500" max="2000"' in running.text

    jobs.run((job := Job.objects.get()).pk)
    assert "Refresh" not in staff.get(following)
    assert price_months().exists()
    assert staff.get(f"{upload(staff)}&job={job.pk}").status_code == 404


def test_a_file_brought_for_a_month_leads_back_to_its_checklist(staff):
    file = SimpleUploadedFile("ціни.csv", b"date,hour,price\n2026-03-01,1,77\n")
    page = staff.post(reverse("admin:upload"), {"kind": "prices", "file": file, "month": "2026-03"}).url
    assert "/admin/close-month/?month=2026-03" in staff.post(page, {"confirm": "yes"}).text


def test_a_waiting_file_belongs_to_the_session_that_brought_it(staff, clerk):
    page = upload(staff)
    browser = clerk("add_pricemonth")
    assert browser.post(page, {"answer:date_order": "day", "confirm": "yes"}).url == reverse("admin:upload")
    assert browser.get(reverse("admin:imports_importrecord_file", args=[1])).status_code == 403


def test_a_metering_code_needs_a_real_eic(staff):
    page, fields = reverse("admin:imports_metercode_add"), {"sender": "1", "code": "51", "channel": "import"}
    for eic in ("", "62Z000000000001C"):
        assert staff.post(page, fields | {"eic": eic}).context["errors"]
    staff.post(page, fields | {"eic": builders.eic(1).lower()})
    assert MeterCode.objects.get().eic == builders.eic(1)
