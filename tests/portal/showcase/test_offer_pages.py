import re
from datetime import date, timedelta
from html import unescape

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import resolve

from billing.contracts.models import Offer
from billing.imports.models import MeterCode
from billing.metering.models import HourlySeries
from offers.hours import hours_in_day
from tests import builders, logins
from tests.builders import MARCH

pytestmark = pytest.mark.django_db

SITE = {
    "kind": "company",
    "dso": builders.DSO,
    "voltage_class": 2,
    "contracted_kw": 40,
    "installed_kw": "20,0",
}


@pytest.fixture(autouse=True)
def _installed_in_april():
    builders.installation()
    with time_machine.travel(date(2026, 4, 10)):
        yield


def upload(client, content, name="hours.csv"):
    client.force_login(logins.verified("guest@example.com"))
    return client.post("/offers/compare/file/", {**SITE, "readings": SimpleUploadedFile(name, content)})


def march(export=True):
    rows = ["Дата;Година;Відбір" + ";Відпуск" * export]
    for day, hour in map(MARCH.locate, range(MARCH.hours)):
        rows.append(f"{day:%d.%m.%Y};{hour};1,5" + ";0,5" * export)
    return "\n".join(rows).encode()


def test_every_open_offer_has_a_page_and_a_way_to_apply(client):
    Offer.objects.filter(code="okko-4").update(is_open=False)
    listed = client.get("/offers/").text
    for offer in Offer.objects.all():
        assert (f"/apply/new/{offer.code}/" in listed) == offer.is_open
        assert client.get(f"/offers/{offer.code}/").status_code == (200 if offer.is_open else 404)


def test_answers_narrow_the_list_and_say_why(client):
    page = client.get("/offers/", {"kind": "company", "contracted_kw": "120,5", "has_storage": "true"})
    assert "mek-100" not in {offer.terms.code for offer in page.context["fitting"]}
    assert "120,5" in page.text.split("Пропозиції, які не підходять")[1]


def test_a_wrong_answer_is_pointed_out_and_rules_out_nothing(client):
    page = client.get("/offers/", {"kind": "cat", "contracted_kw": "many"})
    assert (set(page.context["form"].errors), page.context["unfit"]) == ({"kind", "contracted_kw"}, [])


def test_announced_terms_are_mentioned_and_can_be_read(client):
    builders.offer("volyn-834", effective_from=date(2026, 6, 1), supply={"energy": {"addend": 9}})
    today, coming = (client.get(f"/offers/volyn-834/{query}").text for query in ("", "?coming"))
    assert "01.06.2026" in today
    assert ("9,00\xa0грн" in today, "9,00\xa0грн" in coming) == (False, True)


def test_comparing_a_file_needs_a_login(client):
    assert client.get("/offers/compare/file/").url == "/accounts/login/?next=/offers/compare/file/"


@pytest.mark.parametrize(("export", "kopecks"), [(True, 954_012), (False, 1_431_018)])
def test_a_file_is_priced_and_not_stored(client, export, kopecks):
    builders.prices()
    # 743 hours at 8.00 + 0.70 + 2.00, with VAT.
    assert cost(upload(client, march(export))) == kopecks
    assert not HourlySeries.objects.exists()


def cost(page):
    return next(each.total for each in page.context["comparison"].ranked if each.terms.code == "volyn-834")


def lengths():
    return [(day, hours_in_day(day)) for day in MARCH.days]


def by_day():
    rows = [f"{day.day}{';1,5' * hours}" for day, hours in lengths()]
    hours = ";".join(map(str, range(1, 25)))
    return ["Відбір за березень 2026, кВт·год", "Дата;Година", f";{hours}", *rows]


def from_zero():
    rows = [f"{day};{hour};1,5" for day, hours in lengths() for hour in range(hours)]
    return ["Дата;Година;Відбір", *rows]


def quarters():
    starts = (MARCH.starts_at(0) + timedelta(minutes=15 * step) for step in range(4 * MARCH.hours))
    return ["timestamp;Grid_Supply_kW", *(f"{start.isoformat()};1.5" for start in starts)]


def maket():
    return [f"((//30817:{day:%m%d}:0123:++\n(0011):{1.5 * n}{':1.5' * n}:\n==))" for day, n in lengths()]


@pytest.mark.parametrize(
    ("lines", "rounds"),
    [
        (by_day, []),
        (from_zero, []),
        (quarters, [{"import": "Grid_Supply_kW", "export": "zero"}, {"stamp": "start", "unit": "kw"}]),
        (maket, [{"year": "2026", "channel.0123.0011": "import"}]),
    ],
)
def test_an_operators_file_is_priced_in_any_layout_after_its_questions(client, lines, rounds):
    builders.prices()
    MeterCode.objects.create(sender="0123", code="0011", channel="export", eic=builders.eic(1))
    page, answers = upload(client, "\n".join(lines()).encode()), {}
    for given in rounds:
        answers |= {f"answer:{key}": value for key, value in given.items()}
        page = client.post("/offers/compare/file/", dict(page.context["carried"]) | answers)
    assert cost(page) == 1_431_018


def test_a_file_that_comes_back_damaged_is_a_bad_request(client):
    client.force_login(logins.verified("guest@example.com"))
    assert client.post("/offers/compare/file/", {**SITE, "asked_file": "?"}).status_code == 400


def test_the_template_is_read_back_and_its_empty_month_is_named(client):
    content = b"".join(client.get("/offers/compare/template.xlsx").streaming_content)
    comparison = upload(client, content, "hours.xlsx").context["comparison"]
    assert (comparison.ranked, list(comparison.left_out)) == ([], [MARCH])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("date,hour,import_kwh\n2026-03-01,1,lots", "lots"),
        ("x" * (2**21 + 1), "більший за 2 МБ"),
        (
            f"eic,date,hour,import_kwh\n{builders.eic(1)},2026-03-01,1,1\n{builders.eic(2)},2026-03-01,1,1",
            "кілька точок",
        ),
    ],
    ids=["a bad figure", "too large", "two sites"],
)
def test_a_bad_file_is_refused_with_its_cause(client, content, cause):
    assert cause in upload(client, content.encode()).context["form"].errors["readings"][0]


def test_the_cabinet_leads_from_a_comparison_to_changing_the_offer(client):
    contract = builders.contract(starts_on=MARCH.first_day)
    builders.settled(contract)
    client.force_login(logins.verified(contract.email))
    page = client.get(f"/cabinet/{contract.account}/compare/").text
    assert ("?offer=volyn-834" in page, "?offer=vimk-8" in page) == (True, False)


def test_a_comparison_leads_to_the_zones_that_it_priced_also_on_ones_own_offer(client):
    contract = builders.contract("mek-household", starts_on=MARCH.first_day)
    builders.settled(contract)
    client.force_login(logins.verified(contract.email))
    page = client.get(f"/cabinet/{contract.account}/compare/").text
    links = dict(re.findall(r'href="([^"]+offer=mek-household&amp;zones=(\d))"', page))
    assert sorted(links.values()) == ["2", "3"]
    for link, zones in links.items():
        assert f'<option value="{zones}" selected>' in client.get(unescape(link)).text


def test_no_other_page_hides_an_offer_coded_compare():
    assert resolve("/offers/compare/").view_name == "showcase:detail"


def test_households_find_their_offers_first_and_the_trade_words_explained(client):
    listed = client.get("/offers/")
    first = [offer.terms.code for offer in listed.context["fitting"][:3]]
    assert sorted(first) == ["household", "mek-household", "mek-household-capped"]
    for page in (listed, client.get("/offers/mek-household-capped/")):
        assert "Ціна РДН (ринку «на добу наперед»)" in page.text
        assert "без ПДВ, до утримання податків" in page.text


@pytest.mark.parametrize("address", ["/offers/mek-household/", "/api/v1/offers/mek-household/"])
def test_the_offer_to_fall_back_to_is_called_by_its_name(client, address):
    assert "перейде на пропозицію «Побутова»" in client.get(address).text
