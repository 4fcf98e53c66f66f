"""What a transfer is for, as the bank and the recipient's accountant read it. In Ukrainian only."""

from datetime import date

from billing.documents.content import ActContent
from billing.documents.wording import vat_inside
from billing.market.queries import rates
from billing.payouts.dues import Due
from offers.pricing import RateKind
from offers.units import hryvnias


def ground(due: Due, on: date) -> str:
    account = f"о/р {due.contract.account}"
    if not (act := due.act):
        vat = rates().filter(kind=RateKind.VAT, starts_on__lte=on).order_by("starts_on").last()
        tax = _vat(vat_inside(due.amount, vat.value) if vat else 0)
        asked = f" за заявою № {due.request.pk} від {due.request.made_on:%d.%m.%Y}" if due.request else ""
        return f"Повернення переплати за електроенергію{asked}, {account}, {tax}"

    settlement, content = act.settlement, act.content
    assert isinstance(content, ActContent)
    if settlement.withheld:
        tax = f"утримано ПДФО {hryvnias(settlement.income_tax)}, ВЗ {hryvnias(settlement.military_levy)} грн"
    else:
        tax = _vat(vat_inside(due.amount, content.vat_percent) if settlement.export_vat else 0)
    month = f"{settlement.month.first_day:%m.%Y}"
    return f"За електроенергію за {month}, акт {act.number} від {act.issued_on:%d.%m.%Y}, {account}, {tax}"


def _vat(kopecks: int) -> str:
    return f"у т.ч. ПДВ {hryvnias(kopecks)} грн" if kopecks else "без ПДВ"
