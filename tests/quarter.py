"""October to December 2026 for one contract on each of the nine offers, and the reminders that they get.

Call `build`, then `live` and the daily run for each of `DAYS`. Account numbers are the offers' codes.
"""

from collections import defaultdict
from datetime import date

from billing.contracts.models import Contract
from billing.ledger.debts import supply_debts
from billing.notices.models import Notice
from billing.planning.models import ActualReport
from billing.settlements.advances import issue_advances
from offers.hours import Month, instant
from tests import builders as make

SEP, OCT, NOV, DEC, JAN = Month(2026, 9).through(Month(2027, 1))
DAYS = [day for month in (OCT, NOV, DEC) for day in month.days]
DECLARING = ("vimk-8", "volyn-834", "okko-4", "de-self")
#: A little under what the meters show, so that every final invoice asks for something.
DECLARED_WH = 680_000

#: Days are written `DD.MM`.
CLOSES = {"06.10": SEP, "05.11": OCT, "07.12": NOV}
#: On each of these days the consumer pays all that has been asked for.
PAYS = {
    "vimk-8": "14.10 09.11",
    "volyn-834": "13.10 11.11 19.11 14.12",
    "okko-4": "13.10 26.10 12.11 25.11 14.12 25.12",
    "mek-household": "15.10 13.11 15.12",
    "mek-small": "",
    "mek-100": "20.10 18.11 18.12",
    "mek-large": "07.10 06.11 08.12",
    "mek-household-capped": "30.10 13.11 11.12",
    "de-self": "13.10 23.10 12.11 25.11 14.12 25.12",
}
DECLARES = {
    "vimk-8": {"23.11": NOV, "01.12": DEC},
    "volyn-834": {"08.10": NOV, "12.11": DEC},
    "okko-4": {"19.10": NOV, "02.11": DEC, "14.12": JAN},
    "de-self": {"01.10": NOV, "24.11": DEC, "01.12": JAN},
}
FORECASTS = {"de-self": {"23.10": NOV, "29.12": JAN}}
REPORTS = {"de-self": {"01.11": OCT}}

REMINDERS = {
    # Payment by the 15th, moved back: 15.10, 13.11, 15.12. Notice a month before the year ends: 30.11.
    "vimk-8": {
        "pay_soon": "12.10 12.12",
        "pay_overdue": "17.12 29.12",
        # By the 25th of the month itself.
        "declare_soon": "22.11",
        "renew_soon": "16.11",
    },
    "mek-household": {"pay_soon": "12.10 10.11 12.12", "renew_soon": "16.11"},
    "mek-small": {
        "pay_soon": "12.10 10.11 12.12",
        "pay_overdue": "19.10 29.10 17.11 27.11 17.12 29.12",
        "renew_soon": "16.11",
    },
    "mek-100": {"pay_soon": "12.10 10.11 12.12", "pay_overdue": "19.10 17.11 17.12", "renew_soon": "16.11"},
    "mek-large": {"renew_soon": "16.11"},
    "mek-household-capped": {"pay_soon": "12.10 10.11", "pay_overdue": "19.10 29.10", "renew_soon": "16.11"},
    # The other three pay 5 working days from receipt: 13.10, 12.11, 14.12.
    "volyn-834": {
        # Advances by the 15th, moved forward: 15.10, 16.11. The offer ends on 31.12.
        "pay_soon": "10.10 12.10 09.11 13.11 11.12",
        "pay_overdue": "18.11",
        # By the day of the advance invoice: 10.10, 10.11.
        "declare_soon": "07.10 07.11",
        "declare_overdue": "11.11",
        "choose_soon": "01.12 28.12",
    },
    "okko-4": {
        # Advances by the 25th, moved forward: 26.10, 25.11, 25.12.
        "pay_soon": "10.10 23.10 09.11 22.11 11.12 22.12",
        # By the 15th of the month before.
        "declare_soon": "12.10 12.12",
        "declare_overdue": "16.10",
        # 21 days before the year ends: 10.12.
        "renew_soon": "26.11",
    },
    "de-self": {
        # Advances by the 25th, moved back: 23.10, 25.11 (invoiced only on 24.11), 25.12.
        "pay_soon": "10.10 20.10 09.11 24.11 11.12 22.12",
        # By the 25th of the month before.
        "declare_soon": "22.11",
        "forecast_soon": "22.10 22.11 22.12",
        "forecast_overdue": "26.11 28.12",
        # By the 5th of the month after.
        "report_soon": "02.10 02.12",
        "renew_soon": "26.11",
    },
}


def build():
    """The books on the last of September, with October declared and its advances paid."""
    contracts = {code: make.contract(code, account=code, starts_on=SEP.first_day) for code in PAYS}
    for month in (OCT - 2).through(DEC):
        make.prices(month)
    for code in DECLARING:
        for month in (SEP, OCT):
            make.declared(contracts[code], month, wh=DECLARED_WH)
    for month in (SEP, OCT):
        make.forecast(contracts["de-self"], month)
    issue_advances(OCT, on=date(2026, 9, 10))
    for contract in contracts.values():
        _pay(contract, date(2026, 9, 11))


def live(day, *, close=make.close):
    """What staff and consumers do on that day, before the daily run."""
    today, contracts = f"{day:%d.%m}", Contract.objects.in_bulk(PAYS, field_name="account")
    if month := CLOSES.get(today):
        for contract in contracts.values():
            if contract.sites.filter(group="b").exists():
                make.volume(contract, month, wh=1000 * month.hours)
            else:
                make.meter(contract, month)
        close(month, on=day)
    for code, contract in contracts.items():
        if today in PAYS[code].split():
            _pay(contract, day)
        if month := DECLARES.get(code, {}).get(today):
            make.declared(contract, month, wh=DECLARED_WH)
        if month := FORECASTS.get(code, {}).get(today):
            make.forecast(contract, month)
        if month := REPORTS.get(code, {}).get(today):
            ActualReport.objects.create(site=contract.sites.get(), month=month, wh=1, made_at=instant(day))


def reminders():
    """Those queued so far, in the shape of `REMINDERS`."""
    found = defaultdict(lambda: defaultdict(list))
    notices = Notice.objects.filter(kind__regex="_(soon|overdue)$").order_by("created_on")
    for account, kind, day in notices.values_list("contract__account", "kind", "created_on"):
        found[account][kind].append(f"{day:%d.%m}")
    return {code: {kind: " ".join(days) for kind, days in own.items()} for code, own in found.items()}


def _pay(contract, day):
    if amount := supply_debts(contract.pk).to_pay:
        make.payment(contract, amount, day)
