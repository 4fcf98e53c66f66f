"""What each kind of document says. March has 743 hours, so 1 kWh an hour is 743 kWh."""

from datetime import date

import pytest

from billing.contracts import operations as contracts
from billing.documents import files
from billing.documents.models import Document
from billing.settlements.advances import issue_advances
from tests import builders, pdfs

pytestmark = pytest.mark.django_db

Kind = Document.Kind


def page_of(kind, **changes):
    """The text of the document of that kind, which must fit one page."""
    document = Document.objects.get(kind=kind)
    document.content = document.content.model_copy(update=changes)
    [page] = pdfs.pages(files.pdf(document))
    return page


def lacking(page, *phrases):
    return [phrase for phrase in phrases if phrase not in page]


def test_an_invoice_holds_what_the_rules_ask_in_ukrainian_whatever_the_language(english):
    builders.settled(builders.contract("vimk-8", account="100001"))

    data = files.pdf(Document.objects.get(kind=Kind.INVOICE))

    [page] = pdfs.pages(data)
    assert not lacking(
        page,
        "Рахунок на оплату № R-2026-000001",
        "за березень 2026 року (01.03.2026 – 31.03.2026)",
        "Електрична енергія 743,000 5,00000 3 715,00",
        "Послуга постачальника 743,000 0,10000 74,30",
        "Послуга з передачі 743,000 0,70000 520,10",
        "Послуга з розподілу 743,000 2,00000 1 486,00",
        "Разом без ПДВ 5 795,40 ПДВ 20% 1 159,08 Разом з ПДВ 6 954,48",
        "Сплатіть до 15.04.2026 включно 6 954,48 грн",
        "Шість тисяч дев’ятсот п’ятдесят чотири гривні 48 копійок",
        builders.SUPPLIER["energy_iban"],
        "За електроенергію за 03.2026, рахунок R-2026-000001, о/р 100001, у т. ч. ПДВ 20% 1159,08 грн",
        "до 31.12.2026",
        "за 1 місяць до кінця строку",
        "щонайменше за 21 день",
        "supplier@example.com",
        "Чинного попередження про припинення постачання немає",
        "Директор Керівник (приклад)",
        "Сторінка 1 з 1",
    )
    assert "Демонстраційний" not in page
    assert len(data) < 60_000
    assert pdfs.read(data).metadata.title == "Рахунок на оплату № R-2026-000001 від 08.04.2026"
    assert pdfs.read(data).root_object["/Lang"] == "uk"


def test_an_invoice_keeps_the_parties_as_they_were_at_issue_and_escapes_their_text():
    contract = builders.contract(name="<b>Сад</b> & «Город»")
    contracts.save_supplier(**builders.SUPPLIER, is_demo=True, fuel_mix="атомна 55%")
    builders.settled(contract)
    contracts.save_supplier(**builders.SUPPLIER | {"name": "Нова назва"})

    page = page_of(Kind.INVOICE)

    assert not lacking(
        page, "<b>Сад</b> & «Город»", "Тестова енергія", "Демонстраційний документ", "атомна 55%"
    )
    assert "Нова назва" not in page


def test_an_invoice_shows_each_step_to_its_one_amount():
    builders.settled(builders.contract())

    page = page_of(
        Kind.INVOICE,
        set_off=954_48,
        earlier=200_00,
        prepaid=5000_00,
        quality_compensation=100_00,
        to_pay=1200_00,
        disconnection_on=date(2026, 5, 4),
    )

    assert not lacking(
        page,
        "відпустили в мережу −954,48",
        "виставленими рахунками +200,00",
        "стандартів якості: 100,00 грн",
        "Сплачено авансом за цей місяць −5 000,00",
        "включно 1 200,00 грн",
        "ПДВ 20% 200,00 грн",
        "Діє попередження про припинення постачання з 04.05.2026",
    )
    assert "Чинного попередження" not in page


def test_an_advance_that_goes_on_to_pay_for_distribution_is_not_called_unpaid_debt():
    contract = builders.contract("de-self")
    builders.declared(contract, wh=800_000)
    issue_advances(builders.MARCH, on=date(2026, 2, 2))
    builders.payment(contract, 18_816_00, date(2026, 2, 20), document=contract.documents.get())
    builders.settled(contract)

    page = page_of(Kind.INVOICE)

    # 800 kWh were paid for and 743 taken, at 19.60 and VAT.
    assert "за цей місяць −18 816,00 З авансу зараховано в оплату інших рахунків +1 340,64" in page
    assert "Не сплачено" not in page
    assert "Переплата на особовому рахунку −1 340,64" in page_of(Kind.DISTRIBUTION_INVOICE)


def test_an_invoice_that_credit_covers_asks_for_nothing():
    builders.settled(builders.contract())

    page = page_of(Kind.INVOICE, earlier=-7000_00, to_pay=0)

    assert not lacking(page, "−7 000,00", "залишається на особовому рахунку 45,52", "нічого не потрібно")
    assert "Реквізити для оплати" not in page


def test_a_line_is_printed_with_its_tariff_and_not_its_rounded_sum_divided_by_its_volume():
    builders.settled(builders.contract("mek-household", zones=2), taken=333)

    assert "нічна зона 82,251 2,16000 177,66" in page_of(Kind.INVOICE)


def test_a_households_act_has_zones_with_vat_taxes_withheld_and_the_payout():
    contract = builders.contract("mek-household", zones=2)
    builders.settled(contract, given=builders.at_noon(31_000))

    assert not lacking(
        page_of(Kind.ACT),
        "нічна зона 247,000 2,16000 533,52",
        "денна зона 465,000 4,32000 2 008,80",
        "Разом з ПДВ 2 542,32 у т. ч. ПДВ 20% 423,72",
        "послуга з передачі — 498,40 грн без ПДВ",
        "у т. ч. понад ліміт потужності 310,000 3,60000 1 116,00",
        "фізичних осіб, 18% −758,88",
        "військовий збір, 5% −210,80",
        "Належить Споживачеві за відпуск 3 246,32",
        "зустрічні однорідні вимоги, грн 2 542,32",
        "Постачальник сплачує Споживачеві до 15.04.2026 включно 704,00 грн",
        "протягом 1 робочого дня",
    )


def test_with_no_set_off_the_act_has_each_side_pay_in_full():
    builders.settled(builders.contract(set_off=False), given=builders.at_noon(11_000))

    assert not lacking(
        page_of(Kind.ACT),
        "Взаємозалік не проводиться",
        "Споживач сплачує Постачальнику до 15.04.2026 включно 6 664,32 грн",
        "Постачальник сплачує Споживачеві до 15.04.2026 включно 1 457,00 грн",
    )


def test_distribution_has_its_own_invoice_and_its_own_part_of_the_act():
    builders.settled(builders.contract("de-self"))

    line = "Послуга з розподілу 743,000 2,00000 1 486,00"
    assert not lacking(page_of(Kind.DISTRIBUTION_INVOICE), "RD-2026-000001", line, "включно 1 783,20 грн")
    assert not lacking(page_of(Kind.ACT), "Розподіл, що оплачується за окремим рахунком", line)


def test_compensation_can_have_its_own_invoice():
    builders.offer("okko-4", code="apart", imbalance={"own_invoice_by_day": 20})
    contract = builders.contract("apart")
    builders.prices()
    builders.volume(contract, wh=1_200_000)
    builders.declared(contract, wh=1_000_000)
    builders.close()

    assert not lacking(
        page_of(Kind.COMPENSATION_INVOICE),
        "Рахунок на компенсацію небалансу",
        "заявленого обсягу 100,000 2,00000 200,00",
        "включно 240,00 грн",
    )


def test_corrections_name_the_original_and_show_before_after_and_the_difference():
    contract = builders.contract()
    builders.settled(contract)
    builders.settled(contract, taken=2000, on=date(2026, 4, 20))

    common = ("Коригування до акта № A-2026-000001 від 08.04.2026", "6 954,48 13 908,96 +6 954,48")
    assert not lacking(page_of(Kind.CORRECTING_INVOICE), *common, "до коригування −6 954,48")
    assert not lacking(page_of(Kind.CORRECTING_ACT), *common, "Відбір, кВт·год 743,000 1 486,000 +743,000")


def test_thirty_sites_flow_over_numbered_pages():
    contract = builders.contract(sites=30, name="Дуже довга назва " * 11)
    builders.settled(contract)

    pages = pdfs.pages(files.pdf(Document.objects.get(kind=Kind.INVOICE)))

    assert not lacking(" ".join(pages), *(site.eic for site in contract.sites.all()), "208 634,40 грн")
    assert all(f"Сторінка {number} з {len(pages)}" in page for number, page in enumerate(pages, 1))
    assert "Найменування" in pages[1]
