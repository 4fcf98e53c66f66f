import json
from datetime import datetime

import numpy as np
import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from billing.contracts.models import Membership
from billing.imports.own_files import OwnFile
from billing.metering.operations import store_hourly
from billing.planning import forecasts
from billing.planning.suggestion import SUPPLIER_SOURCE
from billing.tables.problems import BadFileError
from billing.tables.questions import QuestionsError
from offers.hours import KYIV, MISSING, Month
from portal.cabinet.views.forecasts import files
from tests import builders, logins
from tests.builders import MARCH

pytestmark = pytest.mark.django_db

#: The first hour of 20 March, which is open on the 10th.
OPEN = 19 * 24
EIC = builders.eic(0)
CYRILLIC = str.maketrans("x", "х")


class Editor:
    def __init__(self, client):
        self.client, self.contract = client, builders.contract("de-self")
        self.site = self.contract.sites.get()
        self.user = logins.verified("accountant@example.com")
        Membership.objects.create(user=self.user, contract=self.contract, role="accountant")
        client.force_login(self.user)

    def url(self, name):
        return (
            f"{reverse(f'cabinet:{name}', args=[self.contract.account])}?site={self.site.eic}&month={MARCH}"
        )

    def post(self, step, typed=(), **more):
        cells = [[dict(typed).get(index, "") for index in range(MARCH.hours)], [""] * MARCH.hours]
        data = {"step": step, "version": 0, "cells": json.dumps(cells)}
        return self.client.post(self.url("forecast_edit"), data | more)

    def go_on(self, response, step, **more):
        draft = response.context["draft"]
        return self.post(step, version=draft.version, cells=draft.packed, **more)

    def saved(self):
        return forecasts.versions(self.site, MARCH).first().channels[0]


@pytest.fixture
def editor(client):
    with time_machine.travel(datetime(2026, 3, 10, 12, tzinfo=KYIV)):
        yield Editor(client)


def test_a_preview_stores_nothing_and_saving_records_the_author(editor):
    preview = editor.post("preview", {OPEN: "1,234", OPEN + 1: "2.5"})
    assert preview.context["days"][0]["hours"] == "1–2"
    assert not forecasts.versions(editor.site, MARCH).exists()
    editor.go_on(preview, "save")
    assert editor.saved()[OPEN : OPEN + 3].tolist() == [1234, 2500, MISSING]
    assert editor.user.email in editor.client.get(editor.url("forecasts")).text


@pytest.mark.parametrize(("text", "reason"), [("сім", "не число"), ("9e99", "від 0 до 80,000")])
def test_a_refusal_keeps_what_was_typed(editor, text, reason):
    page = editor.post("save", {OPEN: text, OPEN + 1: "7,75"}).text
    assert all(part in page for part in (reason, f'value="{text}"', 'value="7,75"'))
    assert page.count('aria-invalid="true"') == 1


def test_changes_to_closed_days_can_be_dropped_and_the_rest_saved(editor):
    refused = editor.post("save", {0: "1", OPEN: "2"})
    assert "27.02.2026, 24:00" in refused.context["reasons"][0]
    editor.go_on(editor.go_on(refused, "restore"), "save")
    assert editor.saved()[[0, OPEN]].tolist() == [MISSING, 2000]


def test_a_clash_shows_both_values_and_follows_the_choice(editor):
    editor.post("save", {OPEN: "1", OPEN + 1: "2", OPEN + 2: "3"})
    clash = editor.post("save", {OPEN: "10", OPEN + 1: "20", OPEN + 3: "40"})
    assert [(each.mine, each.theirs) for each in clash.context["questions"]] == [("10", "1"), ("20", "2")]
    assert "questions" in editor.go_on(clash, "settle", seen=1).context
    answers = {f"keep-0-{OPEN}": "mine", f"keep-0-{OPEN + 1}": "theirs"}
    editor.go_on(editor.go_on(clash, "settle", seen=1, **answers), "save")
    assert editor.saved()[OPEN : OPEN + 4].tolist() == [10_000, 2000, 3000, 40_000]


def test_many_clashes_are_asked_about_by_the_day(editor):
    editor.post("save", dict.fromkeys(range(OPEN, OPEN + 72), "1"))
    assert len(editor.post("save", dict.fromkeys(range(OPEN, OPEN + 72), "2")).context["questions"]) == 3


def test_a_suggestion_fills_only_the_open_days_and_is_not_saved(editor):
    builders.meter(editor.contract, MARCH - 1)
    builders.declared(editor.contract, wh=743_000)
    cells = editor.post("suggest").context["draft"].cells[0]
    assert (set(cells[: 11 * 24]), set(cells[11 * 24 :])) == ({""}, {"1"})
    assert not forecasts.versions(editor.site, MARCH).exists()


def test_a_viewer_reads_the_suppliers_forecast_and_its_cost_but_cannot_type(editor):
    Membership.objects.update(role="viewer")
    builders.prices()
    builders.meter(editor.contract, taken=0, given=builders.at_noon(20_000))
    channels = np.full((2, MARCH.hours), 15_000)
    store_hourly("forecast", {(editor.site.eic, MARCH): channels}, source=SUPPLIER_SOURCE)
    page = editor.client.get(editor.url("forecasts")).text
    assert "Склав постачальник" in page
    assert "157,50" in page
    assert page.count(" readonly") == 2 * MARCH.hours


@pytest.mark.parametrize(
    "damage", [{"cells": "[[1]]"}, {"cells": "{"}, {"cells": "[" * 10**5}, {"version": 9}]
)
def test_a_damaged_form_is_a_bad_request(editor, damage):
    assert editor.post("save", **damage).status_code == 400


def test_a_file_of_hours_may_repeat_closed_days_unchanged(editor):
    builders.forecast(editor.contract)
    page = editor.client.get(editor.url("forecasts"))
    text = "Дата;Година;Відбір\n01.03.2026;1;1\n20.03.2026;1;2,5\n"
    preview = editor.go_on(page, "upload", file=SimpleUploadedFile("f.csv", text.encode()))
    assert preview.context["changed_hours"] == 1


@pytest.mark.parametrize("month", [MARCH, Month(2026, 4), Month(2026, 10)])
def test_the_template_is_read_back_as_it_was_written(month):
    channels = np.arange(2 * month.hours).reshape(2, -1) * 7
    channels[1, 5] = MISSING
    upload = files.read(OwnFile("f.xlsx", files.template(month, channels)), eic=EIC, month=month)
    assert (upload.channels.tolist(), upload.warnings) == (channels.tolist(), [])


def days(*rows):
    """A sheet of 1 kWh an hour, from each row's EIC and date."""
    header = f"EIC;Дата;Канал;{';'.join(f'{hour}, кВт·год' for hour in range(1, 25))}"
    return "\n".join([header, *(f"{eic};{day};А+{';1' * 24}" for eic, day in rows)]).encode()


def test_24_values_are_not_taken_for_a_day_on_which_the_clocks_change(english):
    spring, autumn = (OwnFile("f.csv", days((EIC, day))) for day in ("29.03.2026", "25.10.2026"))
    with pytest.raises(BadFileError, match="Hour 24"):
        files.read(spring._replace(answers={"hours.2026-03-29": "order"}), eic=EIC, month=MARCH)
    with pytest.raises(QuestionsError, match="Which hour is left out"):
        files.read(autumn, eic=EIC, month=Month(2026, 10))


def test_a_code_with_look_alikes_is_the_site_and_another_site_is_named(english):
    other, messy = builders.eic(2), EIC.lower().replace("z", "z ").translate(CYRILLIC)
    content = days((EIC, "20.03.2026"), (messy, "21.03.2026"), (other, "22.03.2026"))

    upload = files.read(OwnFile("f.csv", content), eic=EIC, month=MARCH)

    assert (upload.channels[0] == 1000).sum() == 48
    assert upload.warnings == [f"Figures of other sites were passed over: {other}."]
    with pytest.raises(BadFileError, match=f"(?s)no values of import or export for {EIC}.*{other}"):
        files.read(OwnFile("f.csv", days((other, "22.03.2026"))), eic=EIC, month=MARCH)


def test_a_files_questions_are_asked_and_the_draft_waits(editor):
    text = "Час;Відбір\n2026-03-20 01:00;2,5\n2026-03-20 02:00;3\n"
    asked = editor.post("upload", {OPEN + 5: "7"}, file=SimpleUploadedFile("f.csv", text.encode()))
    assert list(asked.context["form"].fields) == ["answer:stamp", "answer:zone"]

    answers = {"answer:stamp": "end", "answer:zone": "Europe/Kyiv"}
    preview = editor.client.post(editor.url("forecast_edit"), dict(asked.context["carried"]) | answers)
    editor.go_on(preview, "save")

    assert editor.saved()[[OPEN, OPEN + 1, OPEN + 5]].tolist() == [2500, 3000, 7000]
