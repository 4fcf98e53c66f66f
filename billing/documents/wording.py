"""The Ukrainian that legal documents are written in."""

from collections.abc import Sequence
from decimal import Decimal

from num2words import num2words

from billing.core import formats
from billing.documents.content import AdvanceContent, DebtInvoiceContent, InvoiceContent, UnpaidItem
from billing.documents.models import Document
from offers.pricing import Invoice, LineKind, RateKind
from offers.terms import ZoneName
from offers.units import round_half_up

TITLES: dict[str, str] = {
    Document.Kind.INVOICE: "Рахунок на оплату",
    Document.Kind.DISTRIBUTION_INVOICE: "Рахунок на оплату послуг з розподілу",
    Document.Kind.COMPENSATION_INVOICE: "Рахунок на компенсацію небалансу",
    Document.Kind.DEBT_INVOICE: "Рахунок на оплату заборгованості",
    Document.Kind.ACT: "Акт купівлі-продажу електричної енергії",
    Document.Kind.CORRECTING_INVOICE: "Коригувальний рахунок",
    Document.Kind.CORRECTING_ACT: "Коригувальний акт купівлі-продажу електричної енергії",
    Document.Kind.ADVANCE: "Рахунок на попередню оплату",
    Document.Kind.IMBALANCE_ACT: "Акт врегулювання небалансів",
    Document.Kind.LATE_CHARGES: "Рахунок на оплату пені та інших нарахувань",
    Document.Kind.LATE_CHARGES_CREDIT: "Перерахунок пені та інших нарахувань",
    Document.Kind.FINE: "Рахунок на оплату штрафу або збитків",
    Document.Kind.RECONCILIATION: "Акт звіряння розрахунків",
    Document.Kind.WARNING: "Попередження про припинення постачання",
}

LINES = {
    LineKind.ENERGY: "електрична енергія",
    LineKind.MARGIN: "послуга постачальника",
    LineKind.TRANSMISSION: "послуга з передачі",
    LineKind.DISTRIBUTION: "послуга з розподілу",
    LineKind.COMPENSATION: "компенсація за відхилення від заявленого обсягу",
    LineKind.EXPORT: "відпущена електрична енергія",
}

ZONES = {
    ZoneName.NIGHT: "нічна",
    ZoneName.DAY: "денна",
    ZoneName.HALF_PEAK: "напівпікова",
    ZoneName.PEAK: "пікова",
}

SHORT_ZONES = {
    ZoneName.NIGHT: "ніч",
    ZoneName.DAY: "день",
    ZoneName.HALF_PEAK: "напівпік",
    ZoneName.PEAK: "пік",
}

#: What an invoice is for, to follow «за».
SUBJECTS = {
    Invoice.ENERGY: "електроенергію",
    Invoice.DISTRIBUTION: "розподіл електроенергії",
    Invoice.COMPENSATION: "небаланс електроенергії",
}

RATES = {
    RateKind.TRANSMISSION: "тариф на передачу",
    RateKind.DISTRIBUTION: "тариф на розподіл",
    RateKind.HOUSEHOLD: "фіксована ціна для побутових споживачів",
    RateKind.VAT: "податок на додану вартість",
    RateKind.INCOME_TAX: "податок на доходи фізичних осіб",
    RateKind.MILITARY_LEVY: "військовий збір",
    RateKind.NBU_RATE: "облікова ставка НБУ",
    RateKind.UNIVERSAL: "ціна універсальної послуги",
    RateKind.PURCHASE_B: "середня ціна закупівлі для групи «б»",
    RateKind.PURCHASE_B_PUBLISHED: "оприлюднена ціна закупівлі для групи «б»",
    RateKind.DAM_AVERAGE: "середня ціна РДН",
    RateKind.IMBALANCE_POSITIVE: "ціна позитивного небалансу",
    RateKind.IMBALANCE_NEGATIVE: "ціна негативного небалансу",
    RateKind.CPI: "індекс споживчих цін",
}


def noun_for(count: int, one: str, few: str, many: str) -> str:
    """The form that follows `count`: as after 1, after 2 and after 5."""
    if 11 <= count % 100 <= 14:
        return many
    return one if count % 10 == 1 else few if 2 <= count % 10 <= 4 else many


def sum_in_words(kopecks: int) -> str:
    """`Дві тисячі одна гривня 05 копійок`: kopecks stay in figures, as on bank documents."""
    hryvnias, rest = divmod(abs(kopecks), 100)
    words = num2words(hryvnias, lang="uk", gender="feminine").replace("'", "’")
    return (
        f"{'мінус ' if kopecks < 0 else ''}{words} {noun_for(hryvnias, 'гривня', 'гривні', 'гривень')} "
        f"{rest:02} {noun_for(rest, 'копійка', 'копійки', 'копійок')}"
    ).capitalize()


def vat_inside(kopecks: int, percent: Decimal) -> int:
    top, bottom = percent.as_integer_ratio()
    return round_half_up(kopecks * top, 100 * bottom + top)


def _purpose(subject: str, number: str | None, account: str, vat: str) -> str:
    """Ready to copy into a bank's form: plain spaces, and what a payment is matched by."""
    return ", ".join(filter(None, (subject, number and f"рахунок {number}", f"о/р {account}", vat)))


def typed_sum(kopecks: int) -> str:
    """`1159,08` in any language, as a bank's form takes it."""
    return "{},{:02}".format(*divmod(kopecks, 100))


def unpaid_purpose(items: Sequence[UnpaidItem], number: str | None, account: str) -> str:
    """With no `number`, the payment goes to the oldest debt first."""
    subject = "Передоплата" if all(item.is_advance for item in items) else "Оплата"
    what = SUBJECTS[Invoice.DISTRIBUTION if all(item.for_distribution for item in items) else Invoice.ENERGY]
    vat = typed_sum(sum(item.vat for item in items))
    return _purpose(f"{subject} за {what}", number, account, f"у т. ч. ПДВ {vat} грн")


def debt_purpose(invoice: DebtInvoiceContent, number: str) -> str:
    return unpaid_purpose(invoice.items, number, invoice.heading.contract.account)


def vat_to_pay(invoice: InvoiceContent | AdvanceContent) -> int:
    """The VAT inside the amount to pay, which set-off, debt and payments make differ from that billed."""
    billed = invoice.supplied if isinstance(invoice, InvoiceContent) else invoice
    if invoice.to_pay == billed.total:
        return billed.vat
    return vat_inside(invoice.to_pay, invoice.vat_percent)


def payment_purpose(invoice: InvoiceContent | AdvanceContent, number: str) -> str:
    vat = f"у т. ч. ПДВ {formats.number(invoice.vat_percent)}% {typed_sum(vat_to_pay(invoice))} грн"
    subject = "Передоплата за електроенергію"
    if isinstance(invoice, InvoiceContent):
        subject = f"За {SUBJECTS[invoice.supplied.invoice]}"
    return _purpose(f"{subject} за {invoice.first_day:%m.%Y}", number, invoice.heading.contract.account, vat)


def charges_purpose(invoice: Document | None, account: str = "") -> str:
    """With no `invoice`, for all the charges of `account`."""
    is_fine = invoice and invoice.kind == Document.Kind.FINE
    subject = "Штраф або збитки" if is_fine else "Пеня та інші нарахування"
    if invoice is None:
        return _purpose(subject, None, account, "без ПДВ")
    return _purpose(subject, invoice.number, account or invoice.content.heading.contract.account, "без ПДВ")
