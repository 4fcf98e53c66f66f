"""Invented parties and data for tests, stored through the product's own operations.

The rates are round, so that a test's sums can be checked by hand: transmission 0.70, distribution 2.00,
the universal price 10.00 and the purchase price 7.00 hryvnias per kWh.
"""

from datetime import date
from decimal import Decimal

import numpy as np
from stdnum.eu import eic as eic_rules

from billing.contracts import operations as contracts
from billing.contracts.models import Contract, Offer
from billing.ledger import payments
from billing.ledger.models import Posting
from billing.market import operations as market
from billing.metering import operations as metering
from billing.metering.models import HourlySeries, MonthlyVolume
from billing.settlements import operations as closing
from billing.settlements.queries import settlements
from offers import catalogue
from offers.hours import Month
from offers.pricing import RateKey, RateKind
from offers.terms import ConsumerKind, Group, Terms

MARCH = Month(2026, 3)
DSO = "00131512"
SUPPLIER = {
    "name": "ТОВ «Тестова енергія» (приклад)",
    "tax_id": "99000005",
    "address": "м. Луцьк, вул. Тестова, 5",
    "phone": "+380332200000",
    "email": "supplier@example.com",
    "licence": "постанова НКРЕКП № 0 (приклад)",
    "energy_iban": "UA853004650000026030000000001",
    "current_iban": "UA503004650000026000000000002",
    "signer_position": "Директор",
    "signer_name": "Керівник (приклад)",
}
STANDING_RATES = {
    RateKind.VAT: 20,
    RateKind.INCOME_TAX: 18,
    RateKind.MILITARY_LEVY: 5,
    RateKind.NBU_RATE: 15,
    RateKind.HOUSEHOLD: 4320,
    RateKind.TRANSMISSION: 700,
    RateKind.DISTRIBUTION: 2000,
}
MONTHLY_RATES = {
    RateKind.UNIVERSAL: 10_000,
    RateKind.PURCHASE_B: 7000,
    RateKind.DAM_AVERAGE: 5000,
    RateKind.IMBALANCE_POSITIVE: 3000,
    RateKind.IMBALANCE_NEGATIVE: 8000,
}


def eic(number):
    """A valid code, different for each number."""
    stems = (f"62Z{lead}{number:011}" for lead in "789")
    return next(stem + check for stem in stems if (check := eic_rules.calc_check_digit(stem)) != "-")


def rate(kind, starts_on, value, *, dso=DSO, voltage_class=2):
    key = RateKey(kind, dso, voltage_class) if kind.is_per_operator else RateKey(kind)
    market.store_rates([market.NewRate(key=key, starts_on=starts_on, value=Decimal(value), source="приклад")])


def installation():
    """The supplier, the catalogue and the rates that last. Does nothing the second time."""
    if Offer.objects.exists():
        return
    contracts.save_supplier(**SUPPLIER)
    contracts.publish_offers(list(catalogue.load().values()), effective_from=catalogue.EFFECTIVE_FROM)
    for kind, value in STANDING_RATES.items():
        rate(kind, date(2025, 1, 1), value)


def offer(like, *, effective_from=catalogue.EFFECTIVE_FROM, **changes):
    """Publishes a catalogue offer with changes: `offer("vimk-8", code="mine", supply={"margin": None})`."""
    installation()
    terms = catalogue.load()[like].model_dump()
    for part, value in changes.items():
        terms[part] = {**(terms[part] or {}), **value} if isinstance(value, dict) else value
    return contracts.publish_offer(Terms.model_validate(terms), effective_from=effective_from)


def contract(offer="vimk-8", *, account=None, sites=1, starts_on=date(2025, 1, 1), ends_on=None, **fields):
    """`fields` are those of a `ContractDraft` or, for all its sites, of a `SiteDraft`."""
    installation()
    criteria = Offer.objects.get(code=offer).versions.latest("version").terms.criteria
    household = criteria.kinds == (ConsumerKind.HOUSEHOLD,)
    number = Contract.objects.count() + 1
    site = {
        "dso": DSO,
        "voltage_class": 2,
        "group": criteria.group or Group.A,
        "contracted_kw": Decimal(40),
        "installed_kw": Decimal(20),
        "starts_on": starts_on,
        "ends_on": ends_on,
    }
    site |= {name: fields.pop(name) for name in [*site, "export_kw", "zones", "trade_zone"] if name in fields}
    details = {
        "account": account or str(200_000 + number),
        "name": f"Споживач {number} (приклад)",
        "kind": ConsumerKind.HOUSEHOLD if household else ConsumerKind.COMPANY,
        "tax_id": "3000000072" if household else "99000011",
        "email": f"consumer{number}@example.com",
        "phone": "+380670000001",
        "payout_iban": "UA983004650000026200000000001",
    }
    drafts = [
        contracts.SiteDraft(eic=eic(number * 100 + each), address=f"вул. Прикладна, {each + 1}", **site)
        for each in range(sites)
    ]
    draft = contracts.ContractDraft(offer=offer, sites=drafts, **details | fields)
    contracts.register_contracts([draft])
    return Contract.objects.get(account=draft.account)


def hourly(month, value):
    """One number for every hour, 24 by the wall clock, or one for each hour of the month."""
    values = np.asarray(value, dtype=np.int64)
    return values[month.clock_hours] if values.shape == (24,) else np.broadcast_to(values, month.hours).copy()


def at_noon(value):
    return [value if hour == 12 else 0 for hour in range(24)]


def prices(month=MARCH, kopecks_per_mwh=500_000):
    """Day-ahead prices, 5.00 hryvnias per kWh by default, and the month's own rates."""
    market.store_prices({month: hourly(month, kopecks_per_mwh)}, source="приклад")
    for kind, value in MONTHLY_RATES.items():
        rate(kind, month.first_day, value)


def meter(contract, month=MARCH, *, taken=1000, given=0, kind=HourlySeries.Kind.METER):
    """The same Wh, as `hourly` takes them, for each of the contract's sites."""
    channels = np.stack([hourly(month, taken), hourly(month, given)])
    metering.store_hourly(
        kind, {(site.eic, month): channels for site in contract.sites.all()}, source="приклад"
    )


def forecast(contract, month=MARCH, *, taken=1000, given=0):
    meter(contract, month, taken=taken, given=given, kind=HourlySeries.Kind.FORECAST)


def volume(contract, month=MARCH, *, wh, kind=MonthlyVolume.Kind.ACTUAL):
    metering.store_volumes(kind, {(site.eic, month): wh for site in contract.sites.all()}, source="приклад")


def declared(contract, month=MARCH, *, wh):
    volume(contract, month, wh=wh, kind=MonthlyVolume.Kind.DECLARED)


def close(month=MARCH, *, on=None, **options):
    """On the 8th of the next month by default."""
    return closing.close_month(month, on=on or (month + 1).day(8), **options)


def settled(contract, month=MARCH, *, taken=1000, given=0, on=None):
    """Gives the month all the data that any offer needs, closes it, and returns the contract's settlement."""
    prices(month)
    if contract.sites.filter(group=Group.B).exists():
        wh = int(hourly(month, taken).sum())
        volume(contract, month, wh=wh)
        declared(contract, month, wh=wh)
    else:
        meter(contract, month, taken=taken, given=given)
        forecast(contract, month, taken=taken, given=given)
    close(month, on=on, accounts=[contract.account])
    return settlements().get(contract=contract, month=month)


def payment(contract, amount, on, **named):
    """`named` may be `document`, `month` and `bank`. Returns the postings."""
    key = f"test-{Posting.objects.count()}"
    return payments.receive(key=key, contract_id=contract.pk, amount=amount, on=on, **named)
