import re
import tomllib
from decimal import Decimal

import pytest

from offers import catalogue
from offers.due_dates import payment_due
from offers.hours import MISSING, Month
from offers.pricing import Emergency, calculate
from offers.terms import Terms
from offers.units import hryvnias, whole
from offers.workdays import Calendar
from tests.offers import months

OFFERS = catalogue.load()


def site_of(example, month):
    def column(name):
        hours = example.get("hours", [])
        return {(hour["day"], hour["hour"]): whole(hour[name], 3) for hour in hours if name in hour}

    fields = {
        name.replace("_kw", "_w"): value if name == "zones" else whole(value, 3)
        for name, value in example.get("site", {}).items()
    }
    forecast = months.series(column("forecast"), month, MISSING)
    return months.site(column("import"), column("export"), month=month, forecast_export=forecast, **fields)


def market_of(example, month):
    return months.market(
        month,
        prices={
            (hour["day"], hour["hour"]): whole(hour["dam"], 2)
            for hour in example.get("hours", [])
            if "dam" in hour
        },
        dam=whole(example.get("dam", 0), 2),
        rates=example["rates"],
        emergencies=[Emergency(**example["emergency"])] if "emergency" in example else [],
    )


@pytest.mark.parametrize("code", OFFERS)
def test_the_worked_example_comes_out(code):
    text = (catalogue.FOLDER / f"{code}.toml").read_text(encoding="utf-8")
    example = tomllib.loads(text, parse_float=Decimal)["example"]
    month, payment = Month.parse(example["month"]), OFFERS[code].payment
    taxes = {name: example.get(name, False) for name in ("household", "vat_payer")}

    (bill,) = calculate([months.contract(code, site_of(example, month), **taxes)], market_of(example, month))

    due = payment.consumer if bill.balance > 0 else payment.supplier
    assert {
        "lines": {name: hryvnias(amount) for name, amount in months.amounts(bill).items()},
        **{
            name: hryvnias(getattr(bill, name))
            for name in ("import_vat", "export_vat", "withheld", "balance")
        },
        "due_on": payment_due(due, payment, month=month, issued_on=example["issued_on"], calendar=Calendar()),
    } == {"export_vat": 0, "withheld": 0} | example["expected"]


def test_each_file_is_named_by_its_code():
    assert sorted(path.stem for path in catalogue.FOLDER.glob("*.toml")) == sorted(OFFERS)


def test_a_fallback_buys_no_export_and_keeps_the_import_price():
    moves = {code: terms.lifecycle.fallback for code, terms in OFFERS.items() if terms.lifecycle.fallback}
    assert moves == {
        "mek-household": "household",
        "mek-household-capped": "household",
        "mek-small": "universal",
    }
    for code, fallback in moves.items():
        assert OFFERS[fallback].export is None
        assert OFFERS[fallback].supply.energy == OFFERS[code].supply.energy


@pytest.mark.parametrize("terms", OFFERS.values(), ids=OFFERS)
def test_terms_survive_being_stored_as_json(terms):
    assert Terms.model_validate(terms.model_dump(mode="json")) == terms


@pytest.mark.parametrize("terms", OFFERS.values(), ids=OFFERS)
def test_words_for_consumers_hold_no_figures_or_company(terms):
    assert not re.search(r"\d|ТОВ", terms.name.uk + terms.name.en + terms.summary.uk + terms.summary.en)


@pytest.mark.shared
def test_the_operators_served_are_those_that_the_text_lists(shared):
    listed = re.findall(r"\b\d{8}\b", (shared / "offers/okko.txt").read_text(encoding="utf-8"))
    assert len(listed) == 25
    assert sorted(OFFERS["okko-4"].criteria.dsos) == sorted(listed)
