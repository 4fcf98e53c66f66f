from datetime import date

import pytest
from django.db import IntegrityError

from billing.contracts import operations as contracts
from billing.core.errors import RefusedError
from billing.lifecycle import operations, queries
from billing.lifecycle.models import Event
from billing.lifecycle.operations.leaving import PromisedElsewhereError
from billing.lifecycle.operations.steps import DateError, EndedError
from billing.settlements.queries import contracts_to_close
from offers.hours import DAY, Month
from offers.terms import ConsumerKind, Group
from tests import builders
from tests.lifecycle_builders import at

pytestmark = pytest.mark.django_db

JUNE_1, JUNE_30 = date(2026, 6, 1), date(2026, 6, 30)


def ends(contract):
    contract.refresh_from_db()
    return [contract.ends_on, *(site.ends_on for site in contract.sites.all())]


@pytest.mark.parametrize(
    ("offer", "group", "agreed", "earliest", "payment"),
    [
        ("household", Group.B, False, date(2026, 6, 22), date(2026, 6, 17)),
        ("household", Group.B, True, date(2026, 6, 4), JUNE_1),
        ("household", Group.A, False, date(2026, 6, 4), JUNE_1),
        ("vimk-8", Group.A, True, date(2026, 6, 22), None),
    ],
)
def test_notice_ends_the_contract_and_its_sites_no_sooner_than_the_offer_says(
    offer, group, agreed, earliest, payment
):
    contract = builders.contract(offer, group=group, sites=2)
    with pytest.raises(DateError, match=f"{earliest:%d.%m.%Y}"):
        operations.give_notice(contract, last_day=earliest - DAY, readings_agreed=agreed, **at(JUNE_1))
    operations.give_notice(contract, last_day=earliest, readings_agreed=agreed, **at(JUNE_1))
    assert ends(contract) == [earliest] * 3
    assert [event.due_on for event in queries.final_payments()] == ([payment] if payment else [])


def test_a_notice_is_withdrawn_up_to_the_last_day_and_each_site_gets_its_own_end_back():
    contract = builders.contract("household", sites=2)
    contract.sites.filter(pk=contract.sites.first().pk).update(ends_on=date(2026, 9, 9))
    operations.give_notice(contract, last_day=JUNE_30, **at(JUNE_1))
    with pytest.raises(EndedError):
        operations.withdraw_notice(contract, **at(JUNE_30 + DAY))
    operations.withdraw_notice(contract, **at(JUNE_30))
    assert ends(contract) == [None, date(2026, 9, 9), None]
    assert not queries.final_payments()


def test_a_notice_stands_once_the_site_is_promised_elsewhere():
    contract = builders.contract()
    operations.give_notice(contract, last_day=JUNE_30, **at(JUNE_1))
    site = contracts.SiteDraft(
        eic=contract.sites.get().eic,
        address="вул. Прикладна, 1",
        starts_on=JUNE_30 + DAY,
        dso=builders.DSO,
        voltage_class=2,
        group=Group.A,
        contracted_kw=40,
    )
    contracts.register_contracts(
        [
            contracts.ContractDraft(
                account="777777",
                name="Покупець (приклад)",
                kind=ConsumerKind.COMPANY,
                offer="vimk-8",
                sites=[site],
            )
        ]
    )
    with pytest.raises(PromisedElsewhereError) as refusal:
        operations.withdraw_notice(contract, **at(JUNE_1))
    assert "777777" not in str(refusal.value)
    assert ends(contract) == [JUNE_30] * 2


@pytest.mark.parametrize(("offer", "due"), [("vimk-8", date(2026, 11, 30)), ("okko-4", date(2026, 12, 10))])
def test_a_renewal_is_declined_up_to_its_deadline(offer, due):
    contract = builders.contract(offer)
    with pytest.raises(DateError):
        operations.decline_renewal(contract, **at(due + DAY))
    operations.decline_renewal(contract, **at(due))
    assert ends(contract) == [date(2026, 12, 31)] * 2


def test_a_consumer_withdraws_their_own_notice_and_not_the_suppliers():
    contract = builders.contract()
    operations.decline_renewal(contract, as_supplier=True, **at(JUNE_1))
    operations.give_notice(contract, last_day=JUNE_30, **at(JUNE_1))
    operations.withdraw_notice(contract, **at(JUNE_1))
    with pytest.raises(RefusedError):
        operations.withdraw_notice(contract, **at(JUNE_1))
    assert ends(contract) == [date(2026, 12, 31)] * 2
    operations.withdraw_notice(contract, as_supplier=True, **at(JUNE_1))
    assert ends(contract) == [None, None]


@pytest.mark.parametrize(
    ("offer", "notified_on", "kind", "fined"),
    [
        ("okko-4", date(2026, 5, 25), "notice", []),
        ("okko-4", date(2026, 5, 26), "late_notice", [Month(2026, 5)]),
        ("okko-4", None, "late_notice", [Month(2026, 5)]),
        ("vimk-8", None, "late_notice", []),
    ],
)
def test_a_short_or_missing_notice_is_marked_with_the_month_in_which_it_was_due(
    offer, notified_on, kind, fined
):
    contract = builders.contract(offer)
    event = operations.record_leaving(
        contract, last_day=date(2026, 6, 15), notified_on=notified_on, **at(JUNE_30)
    )
    assert (event.kind, [each.fine_month for each in queries.finable()]) == (kind, fined)


@pytest.mark.parametrize(("at_fault", "fine_month"), [(True, Month(2026, 7)), (False, None)])
def test_a_failed_switch_ends_the_contract_with_the_month_of_application_and_bills_nothing(
    at_fault, fine_month
):
    contract = builders.contract("okko-4", starts_on=date(2026, 7, 1))
    eic = contract.sites.get().eic
    event = operations.record_failed_switch(
        contract, applied_on=date(2026, 6, 5), consumer_at_fault=at_fault, **at(date(2026, 6, 25))
    )
    assert ends(contract) == [JUNE_30]
    assert (event.fine_month, event.details["sites"][0]["eic"]) == (fine_month, eic)
    assert not contracts_to_close(Month(2026, 6))
    assert not contracts_to_close(Month(2026, 7))


def test_the_history_cannot_be_rewritten():
    operations.decline_renewal(builders.contract(), **at(JUNE_1))
    with pytest.raises(IntegrityError, match="append-only"):
        Event.objects.update(note="інше")
