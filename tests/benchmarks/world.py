"""A generated supplier of any size, written straight to the tables. Import it after Django is set up."""

from datetime import date
from decimal import Decimal

import numpy as np
from django.db import connection, transaction

from billing.contracts.models import Consumer, Contract, ContractOffer, Offer, Site
from billing.core import packing
from billing.metering.models import HourlySeries
from billing.settlements.operations import close_month
from billing.settlements.outcomes import Status
from offers import catalogue
from offers.pricing import RateKind
from tests import builders
from tests.benchmarks.calculator import MONTH, OPERATORS, make_contract

START = date(2025, 1, 1)
CURVES = 64


def populate(count, *, months=(MONTH,)):
    """`count` contracts of one solar site each, over the offers that buy export, with a month's readings."""
    random = np.random.default_rng(0)
    builders.installation()
    for month in months:
        builders.prices(month, random.integers(100_000, 1_500_000, month.hours))
    for dso, voltage_class in OPERATORS:
        builders.rate(RateKind.DISTRIBUTION, START, 2000, dso=dso, voltage_class=voltage_class)
        for month in months:
            builders.rate(RateKind.UNIVERSAL, month.first_day, 7500, dso=dso, voltage_class=voltage_class)
    offers = [terms for terms in catalogue.load().values() if terms.export]
    samples = [make_contract(offers[n % len(offers)], random) for n in range(CURVES)]
    for start in range(0, count, 2000):
        _add(range(start, min(start + 2000, count)), samples, months)
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")


@transaction.atomic
def _add(numbers, samples, months):
    offer_ids = dict(Offer.objects.values_list("code", "pk"))
    chosen = {number: samples[number % CURVES] for number in numbers}
    consumers = Consumer.objects.bulk_create(
        Consumer(
            name=f"Споживач {number} (приклад)",
            kind="household" if sample.household else "company",
            tax_id="3000000072" if sample.household else "99000011",
            vat_payer=not sample.household,
        )
        for number, sample in chosen.items()
    )
    contracts = Contract.objects.bulk_create(
        Contract(account=account(number), consumer=consumer, starts_on=START, email=email(number))
        for number, consumer in zip(numbers, consumers, strict=True)
    )
    choices, sites, series = [], [], []
    for (number, sample), contract in zip(chosen.items(), contracts, strict=True):
        site, eic = sample.sites[0], builders.eic(number)
        offer_id = offer_ids[sample.periods[0].terms.code]
        choices.append(ContractOffer(contract=contract, offer_id=offer_id, starts_on=START))
        sites.append(
            Site(
                contract=contract,
                eic=eic,
                address=f"вул. Прикладна, {number}",
                starts_on=START,
                dso=site.dso,
                voltage_class=site.voltage_class,
                group="a",
                contracted_kw=Decimal(100),
                installed_kw=Decimal(50),
                zones=site.zones,
            )
        )
        kinds = {"meter": site.metered}
        if site.forecast_export is not None:
            kinds["forecast"] = np.stack([site.metered[0], site.forecast_export])
        for month in months:
            for kind, channels in kinds.items():
                values = channels[:, : month.hours]
                taken, given = values.sum(axis=1).tolist()
                figures = {"missing_hours": 0, "import_wh": taken, "export_wh": given}
                series.append(
                    HourlySeries(
                        eic=eic, month=month, kind=kind, version=1, packed=packing.pack(*values), **figures
                    )
                )
    for rows in (choices, sites, series):
        type(rows[0]).objects.bulk_create(rows, batch_size=500)


def account(number):
    return str(1_000_000 + number)


def email(number):
    return f"consumer{number}@example.com"


def close(month, count, **options):
    report = close_month(month, on=(month + 1).day(8), **options)
    assert report.counts == {Status.ISSUED: count}, report.counts
