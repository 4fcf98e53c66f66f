from datetime import UTC, date, datetime

import pytest
import time_machine
from django.urls import reverse

from billing.lifecycle import operations as lifecycle
from billing.payouts.operations import make_register
from tests import application_builders
from tests import builders as make
from tests.application_builders import unset_pdfs  # noqa: F401


@pytest.fixture(autouse=True)
def work(db, unset_pdfs):  # noqa: F811
    solar = make.contract("mek-household")
    make.settled(solar, taken=0, given=make.at_noon(5000))
    make_register(on=date(2026, 4, 9), author=None, all_export=True)
    lifecycle.make_request(solar, kind="question", text="Чому?", on=date(2026, 4, 9), author=None)
    make.contract("volyn-834")
    application_builders.submitted()
    with time_machine.travel(datetime(2026, 4, 14, 9, tzinfo=UTC)):
        yield


def test_the_overdue_comes_first_and_every_line_leads_to_its_page(staff, django_assert_num_queries):
    with django_assert_num_queries(16):
        groups = staff.get(reverse("admin:todo")).context["groups"]

    assert [(each["summary"].duty, each["summary"].overdue) for each in groups] == [
        ("application", 1),
        ("advance", 2),
        ("issue", 1),
        ("pay_out", 0),
        ("request", 0),
    ]
    for group in groups:
        assert staff.get(group["rows"][0][1]).status_code == 200


def test_a_clerk_sees_only_what_they_can_act_on(clerk):
    page = clerk("view_contract", "change_request").get(reverse("admin:todo"))

    assert [each["summary"].duty for each in page.context["groups"]] == ["request"]
