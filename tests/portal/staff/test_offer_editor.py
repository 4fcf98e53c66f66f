import ast
from datetime import date
from decimal import Decimal
from pathlib import Path

import pytest
import time_machine
from django import forms
from django.urls import reverse

import offers.terms
from billing.contracts.models import OfferVersion, SystemOperator
from billing.lifecycle.models import Event
from offers import catalogue
from offers.terms import Late
from offers.terms.base import Days
from portal.staff.offer_editor import publishing, tree, wording
from portal.staff.offer_editor.forms import TermsForm
from tests import builders
from tests.editor_forms import press, sent_from

NIGHT_OWL = {
    "code": "night-owl",
    "name-uk": "Нічна",
    "name-en": "Night owl",
    "summary-uk": "Ринкова ціна з верхньою межею.",
    "summary-en": "The market price, with a ceiling.",
    "supply-energy-base": "dam",
    "supply-energy-ceiling": "on",
    "supply-energy-ceiling-addend": "4,50",
    "supply-margin": "on",
    "supply-margin-addend": "0,15",
    "supply-transmission": "added",
    "supply-distribution": "added",
    "export": "on",
    "export-price-base": "dam",
    "export-price-factor": "0,95",
    "export-price-addend": "-0,10",
    "payment-consumer-day": "20",
    "payment-moves": "forward",
    "late-nbu_multiple": "2",
    "lifecycle-starts": "signing",
}


@pytest.fixture(autouse=True)
def _first_of_june():
    with time_machine.travel("2026-06-01 09:00+00:00"):
        yield


def editor(client, **origin):
    query = {how: publishing.latest_version(code).pk for how, code in origin.items()}
    return client.get(reverse("admin:offer_editor", query=query))


def untouched(code):
    return sent_from("".join(map(str, TermsForm(origin=catalogue.load()[code]))))


@pytest.mark.parametrize("code", catalogue.load())
def test_an_offer_of_the_catalogue_survives_the_form_and_the_file_unchanged(db, code):
    builders.installation()
    terms = catalogue.load()[code]
    form = TermsForm(untouched(code), origin=terms, is_new_version=True)
    assert form.errors == {}
    assert form.terms == terms
    assert catalogue.parse(publishing.as_toml(form.terms)) == terms


def test_a_tenth_offer_is_written_from_a_blank_page_published_once_and_billed(staff):
    builders.installation()
    preview = press(staff, editor(staff), "preview", NIGHT_OWL)
    assert "Ринкова ціна з верхньою межею." in preview.text
    assert publishing.latest_version("night-owl") is None
    for _twice in range(2):
        assert press(staff, preview, "publish", {"publish-effective_from": "2026-03-01"}).status_code == 302
    assert OfferVersion.objects.filter(offer__code="night-owl").count() == 1

    contract = builders.contract("night-owl", starts_on=date(2026, 3, 1))
    bill = builders.settled(contract, given=builders.at_noon(3000))
    # 712 kWh × (4.50 + 0.15 + 0.70 + 2.00) with VAT, less 62 kWh × (0.95 × 5.00 − 0.10).
    assert (bill.import_net, bill.import_vat, bill.export_net) == (5233_20, 1046_64, 288_30)
    assert bill.balance == 5991_54


def test_a_new_version_is_explained_tried_and_announced_with_due_notice(staff):
    contract = builders.contract("vimk-8")
    builders.settled(contract)
    preview = press(staff, editor(staff, revise="vimk-8"), "preview", {"supply-margin-addend": "0,25"})
    [change] = preview.context["changes"]
    assert "0,10" in change.former[0]
    assert "0,25" in change.coming[0]
    assert "21.06.2026" in preview.text

    tried = press(staff, preview, "trial", {"publish-effective_from": "2026-06-20"})
    # 743 kWh × 0.15 with VAT.
    assert "+133,74" in tried.text
    early = press(staff, tried, "publish")
    assert "21.06.2026" in early.context["view"].publish_form.non_field_errors()[0]
    for _twice in range(2):
        assert press(staff, early, "publish", {"publish-effective_from": "2026-06-21"}).status_code == 302
    version = publishing.latest_version("vimk-8")
    assert (version.version, version.terms.supply.margin.addend) == (2, Decimal("0.25"))
    assert Event.objects.filter(contract=contract, version=version).count() == 1


def test_nothing_unchanged_unseen_or_overtaken_is_published(staff, english):
    builders.installation()
    staff.cookies["django_language"] = "en"
    preview = press(staff, editor(staff, revise="vimk-8"), "preview")
    assert "nothing to publish" in press(staff, preview, "publish").text
    unseen = press(staff, preview, "publish", {"supply-margin-addend": "9"})
    assert "changed after the preview" in unseen.text
    builders.offer("vimk-8", supply={"margin": None})
    assert "Version 2 of “vimk-8” is already published" in press(staff, unseen, "publish").text
    assert publishing.latest_version("vimk-8").version == 2


def test_a_fault_is_named_in_ukrainian_and_what_was_typed_stays(staff):
    builders.installation()
    typed = {"code": "vimk-8", "supply-margin-addend": "десять", "supply-energy-base": "none"}
    typed |= {"supply-energy-factor": "1,5", "publish-effective_from": "2026-09-01"}
    page = press(staff, editor(staff, copy="mek-100"), "publish", typed)
    assert set(page.context["form"].errors) == {"code", "supply-margin-addend", "supply-energy-factor"}
    assert "Множник потребує бази" in page.text
    assert typed.items() <= sent_from(page.text).items()


@pytest.mark.parametrize(
    ("typed", "faulty"),
    [
        ({"supply-zone_plans-0-zones-0-hours": "23-6"}, {"supply-zone_plans-0"}),
        ({"supply-zone_plans-0-zones-0-hours": "23:30-7"}, {"supply-zone_plans-0-zones-0-hours"}),
        ({"supply-zone_plans-0": "", "supply-zone_plans-1": ""}, {"supply-zone_plans-0"}),
        ({"supply-energy-addend": "0,123456"}, {"supply-energy-addend"}),
        ({"supply-energy-addend": "NaN", "criteria-kinds": []}, {"supply-energy-addend", "criteria-kinds"}),
        ({"lifecycle-fines": ["late_notice"]}, {"lifecycle-fines"}),
        ({"lifecycle-fallback": "mek-household"}, {"lifecycle-fallback"}),
        ({"export": "", "export-price-factor": "багато"}, set()),
    ],
)
def test_a_fault_is_put_beside_its_field_unless_that_is_switched_off(db, typed, faulty):
    builders.installation()
    origin = catalogue.load()["mek-household"]
    assert set(TermsForm(untouched(origin.code) | typed, origin=origin, is_new_version=True).errors) == faulty


def test_an_operator_is_ticked_by_name_and_those_listed_before_keep_their_order(db):
    SystemOperator.objects.create(code="99000011", name="ОСР (приклад)")
    origin = catalogue.load()["okko-4"]
    sent = untouched(origin.code)
    sent["criteria-dsos"].insert(0, "99000011")
    form = TermsForm(sent, origin=origin, is_new_version=True)
    assert form.is_valid()
    assert "ОСР (приклад) (99000011)" in str(form["criteria-dsos"])
    assert form.terms.criteria.dsos == (*origin.criteria.dsos, "99000011")


def test_drafting_needs_no_right_to_publish_or_to_see_bills(clerk):
    builders.installation()
    client = clerk("view_offer")
    version = publishing.latest_version("okko-4")
    page = client.get(reverse("admin:contracts_offer_change", args=[version.offer_id]))
    assert f"?revise={version.pk}" in page.text
    assert f"?copy={version.pk}" in page.text
    preview = press(client, editor(client, copy="okko-4"), "preview", {"code": "mine"})
    assert [press(client, preview, step).status_code for step in ("trial", "publish")] == [403, 403]
    assert catalogue.parse(press(client, preview, "download").text).code == "mine"
    assert client.get(reverse("admin:offer_editor", query={"copy": "x"})).status_code == 404


def test_a_term_added_to_the_vocabulary_gets_a_field_by_itself():
    class Later(Late):
        grace_days: Days = 3

    form = forms.Form()
    tree.grow(form, Later, None)
    field = form.fields["grace_days"]
    assert (field.label, field.initial, field.max_value) == ("Grace days", 3, 366)


def test_every_fault_of_the_vocabulary_has_words_and_all_help_has_a_term():
    files = Path(offers.terms.__file__).parent.glob("*.py")
    nodes = [node for path in files for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    assert {node.exc.args[0].value for node in nodes if isinstance(node, ast.Raise)} == set(wording.FAULTS)
    classes = [node for node in nodes if isinstance(node, ast.ClassDef)]
    declared = {f"{c.name}.{n.target.id}" for c in classes for n in c.body if isinstance(n, ast.AnnAssign)}
    assert set(wording.HELP) <= declared
