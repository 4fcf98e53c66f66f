from datetime import date
from decimal import Decimal

from django.db import transaction

from billing.contracts import operations
from billing.contracts.models import Contract, Supplier
from billing.core.locks import lock
from billing.market.operations import store_emergencies
from offers import catalogue
from offers.hours import Month
from offers.pricing import Emergency
from offers.terms import ConsumerKind
from portal.demo import cast

_MONTHS_OF_HISTORY = 12
_NAMES = {
    ConsumerKind.HOUSEHOLD: "Споживач {} (приклад)",
    ConsumerKind.SOLE_TRADER: "ФОП Споживач {} (приклад)",
    ConsumerKind.COMPANY: "ТОВ «Споживач {}» (приклад)",
}


@transaction.atomic
def register(*, today: date) -> Month:
    """On the first run, enter the parties and one grid emergency. Returns the demo's first month."""
    lock("demo")
    if not Supplier.objects.exists():
        first = Month.of(today) - _MONTHS_OF_HISTORY
        _save_supplier()
        operations.add_system_operators({cast.OPERATOR_CODE: "АТ «Приклад Мережі»"})
        # Adds nothing unless the history starts before the catalogue does.
        operations.publish_offers(list(catalogue.load().values()), effective_from=first.first_day)
        operations.register_contracts([_draft(customer, first.first_day) for customer in cast.CUSTOMERS])
        store_emergencies([Emergency((first + 8).day(12), (first + 8).day(14))])
    return Month.of(Contract.objects.earliest("starts_on").starts_on)


def _save_supplier() -> None:
    operations.save_supplier(
        is_demo=True,
        name="ТОВ «Приклад Енерго»",
        tax_id=cast.SUPPLIER_CODE,
        address="м. Прикладне, вул. Енергетична, 1",
        phone="+380000000001",
        email="office@example.com",
        website="https://example.com",
        licence="постанова НКРЕКП № 0 (приклад)",
        energy_iban=cast.iban(900, ledger_account="2603"),
        current_iban=cast.iban(900),
        signer_position="Директор",
        signer_name="Підписант (приклад)",
        fuel_mix="Атомна енергія — 55%, вугілля й газ — 25%, відновлювані джерела — 20% (приклад).",
    )


def _draft(customer: cast.Customer, starts_on: date) -> operations.ContractDraft:
    number = customer.number
    is_company = customer.kind is ConsumerKind.COMPANY
    is_household = customer.kind is ConsumerKind.HOUSEHOLD
    return operations.ContractDraft(
        account=customer.account,
        name=_NAMES[customer.kind].format(number),
        kind=customer.kind,
        tax_id=cast.edrpou(number) if is_company else cast.rnokpp(number),
        vat_payer=customer.vat_payer,
        address=_address(number * 10),
        signer_position="Директор" if is_company else None,
        signer_name=f"Підписант {number} (приклад)" if is_company else None,
        email=customer.login or f"consumer{number}@example.com",
        payout_iban=cast.iban(number, ledger_account="2620" if is_household else "2600"),
        set_off=customer.set_off,
        offer=customer.offer,
        sites=[
            operations.SiteDraft(
                eic=point.eic,
                address=_address(point.number),
                starts_on=starts_on,
                dso=point.dso,
                voltage_class=point.voltage_class,
                group=point.group,
                contracted_kw=Decimal(point.contracted_kw),
                installed_kw=Decimal(point.solar_kw) if point.solar_kw else None,
                export_kw=None if point.export_kw is None else Decimal(point.export_kw),
                zones=point.zones,
            )
            for point in customer.points
        ],
    )


def _address(building: int) -> str:
    return f"м. Прикладне, вул. Сонячна, {building}"
