"""The words of each variant. They are read from the HTML, which is far quicker than typesetting it."""

from datetime import date

import pytest
from django.template.loader import render_to_string
from django.utils.html import strip_tags

from billing.charges.late import charge_late
from billing.documents import files
from billing.ledger.debt_invoice import issue_debt_invoice
from billing.settlements.advances import issue_advances
from billing.settlements.leaving import issue_forecast_invoices
from offers.pricing import RateKind
from tests import builders
from tests.builders import MARCH

pytestmark = pytest.mark.django_db


def check(contract, kind, *phrases, has_code):
    """Of the contract's last document of that kind."""
    document = contract.documents.filter(kind=kind).latest("pk")
    html = render_to_string(f"documents/{document.content.type}.html", files.context_of(document))
    text = " ".join(strip_tags(html.replace("<td", " <td")).replace("&nbsp;", " ").split())
    assert [phrase for phrase in phrases if phrase not in text] == [], text
    assert ("<svg" in html) is has_code


def test_an_advance_says_whether_it_is_the_first_adds_to_replaces_or_withdraws_another():
    contract = builders.contract("de-self")
    for kwh, *phrases in [
        (1000, "Попередня оплата заявленого обсягу", "1 000,000 19,60000 19 600,00", "включно 23 520,00 грн"),
        (1100, "Доплата за збільшення заявленого обсягу (до рахунку № RP-2026-000001)", "2 352,00 грн"),
        (600, "Замінює рахунок № RP-2026-000002", "14 112,00 грн"),
        (0, "Скасовує рахунок № RP-2026-000003", "Сплачувати нічого не потрібно"),
    ]:
        builders.declared(contract, wh=kwh * 1000)
        issue_advances(MARCH, on=date(2026, 2, 9))
        check(contract, "advance", *phrases, has_code=kwh > 0)


def test_an_advance_before_leaving_explains_its_forecast():
    contract = builders.contract("mek-small", ends_on=date(2026, 4, 25))
    builders.settled(contract)
    issue_forecast_invoices({contract.pk: date(2026, 4, 20)}, on=date(2026, 4, 14))
    check(contract, "advance", "до припинення договору", "за середньодобовим відбором", has_code=True)


def test_a_debt_invoice_tells_an_advance_from_a_debt():
    contract = builders.contract("volyn-834")
    builders.settled(contract)
    builders.declared(contract, MARCH + 2, wh=1_000_000)
    issue_advances(MARCH + 2, on=date(2026, 4, 9))
    issue_debt_invoice(contract, on=date(2026, 4, 10))
    phrases = "за 05.2026 (попередня оплата)", "в остаточному рахунку 12 840,00", "Разом 22 380,12"
    check(contract, "debt_invoice", *phrases, has_code=True)


def test_an_imbalance_act_shows_the_deviation_and_the_term_for_signing():
    builders.offer("okko-4", code="apart", imbalance={"own_invoice_by_day": 20})
    contract = builders.contract("apart")
    builders.prices()
    builders.declared(contract, wh=1_000_000)
    builders.volume(contract, wh=1_200_000)
    builders.close()
    phrases = "Відхилення, кВт·год 200,000", "позитивного небалансу", "240,00 грн", "за 5 робочих днів"
    check(contract, "imbalance_act", *phrases, has_code=False)


def test_late_charges_show_each_row_and_a_reduction_asks_for_nothing():
    contract = builders.contract()
    builders.settled(contract)
    for step in range(1, 14):
        builders.rate(RateKind.CPI, (MARCH + step).first_day, 101)
        builders.rate(RateKind.NBU_RATE, (MARCH + step).day(20), 15 + step)
    charge_late(on=date(2027, 5, 5))
    phrases = "Пеня, 16.04.2026 – 19.04.2026 4 6 954,48 30% річних 22,86", "Інфляційні, 05.2026 – 04.2027"
    check(contract, "late_charges", *phrases, "індекс 112,7% 883,22", has_code=True)

    builders.payment(contract, 695_448, date(2026, 4, 20))
    charge_late(on=date(2027, 5, 6))
    check(contract, "late_charges_credit", "суму зменшено на", "залишається сплатити 25,15", has_code=False)
