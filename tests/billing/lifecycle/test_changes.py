from datetime import date

import pytest

from billing.contracts import access
from billing.contracts.models import Contract, Offer
from billing.core.codes import InvalidCodeError
from billing.core.errors import RefusedError
from billing.lifecycle import operations, queries
from billing.lifecycle.operations.answers import FormerOwnerError
from billing.lifecycle.operations.changing import IneligibleError, NoFallbackError
from billing.lifecycle.operations.requests import AlreadyAskedError, ClosedRequestError
from billing.lifecycle.operations.steps import DateError
from billing.lifecycle.queries import Standing
from offers.hours import DAY
from tests import builders, logins
from tests.lifecycle_builders import ask_for, at, statements

pytestmark = pytest.mark.django_db

MARCH_11, APRIL_1 = date(2026, 3, 11), date(2026, 4, 1)
IBAN = builders.SUPPLIER["current_iban"]


def code_on(contract, day):
    return Standing(contract, day).terms.code


def test_an_offer_changes_from_the_first_of_a_coming_month_once_staff_approve():
    contract = builders.contract("vimk-8")
    for starts_on, on in [(APRIL_1, APRIL_1), (APRIL_1 + DAY, MARCH_11)]:
        with pytest.raises(DateError):
            ask_for(contract, "de-self", starts_on, on)
    asked = ask_for(contract, "de-self", APRIL_1, APRIL_1 - DAY)
    assert (asked.due_on, code_on(contract, APRIL_1)) == (APRIL_1 - DAY, "vimk-8")
    with pytest.raises(AlreadyAskedError):
        ask_for(contract, "de-self", APRIL_1, MARCH_11)
    operations.answer_request(asked, grant=True, **at(APRIL_1))
    assert [code_on(contract, day) for day in (APRIL_1 - DAY, APRIL_1)] == ["vimk-8", "de-self"]
    with pytest.raises(ClosedRequestError):
        operations.withdraw_request(asked, **at(APRIL_1))


def test_an_offer_must_fit_be_open_and_have_its_statements_confirmed():
    contract = builders.contract("vimk-8")
    Offer.objects.filter(code="de-self").update(is_open=False)
    for code, options in [("mek-household", {}), ("de-self", {}), ("mek-small", {"confirmed": []})]:
        with pytest.raises(IneligibleError):
            ask_for(contract, code, APRIL_1, MARCH_11, **options)
    assert not contract.requests.exists()


def test_a_protected_consumer_cannot_move_to_an_offer_that_supplies_none():
    contract = builders.contract("universal", group="b")
    contract.exemptions.create(starts_on=contract.starts_on, ground="Зона бойових дій")
    contract.exemptions.create(
        starts_on=contract.starts_on, ends_on=MARCH_11, from_charges=False, ground="Захищений споживач"
    )
    builders.offer("okko-4", code="anywhere", criteria={"dsos": []})
    asking = {"code": "anywhere", "starts_on": APRIL_1, "confirmed": statements("okko-4")}
    with pytest.raises(IneligibleError):
        operations.request_offer(contract, **asking, **at(MARCH_11))
    assert operations.request_offer(contract, **asking, **at(MARCH_11 + DAY)).is_open


def test_a_change_of_offer_is_not_granted_into_a_billed_month():
    contract = builders.contract("vimk-8")
    asked = ask_for(contract, "de-self", date(2026, 3, 1), date(2026, 2, 1))
    builders.settled(contract)
    with pytest.raises(DateError):
        operations.answer_request(asked, grant=True, **at(date(2026, 4, 9)))


def test_an_ineligible_consumer_has_five_working_days_and_is_reminded_until_choosing():
    contract = builders.contract("de-self")
    event = operations.find_ineligible(contract, note="Немає погодинного обліку.", **at(MARCH_11))
    assert event.due_on == date(2026, 3, 18)
    asked = ask_for(contract, "vimk-8", APRIL_1, MARCH_11)
    assert Standing(contract, MARCH_11).finding is None
    operations.withdraw_request(asked, **at(MARCH_11))
    assert Standing(contract, MARCH_11).finding == event


def test_export_is_bought_only_until_active_status_ends():
    contract = builders.contract("mek-household")
    with pytest.raises(DateError):
        operations.give_up_active_status(contract, starts_on=MARCH_11, **at(MARCH_11 + DAY))
    operations.give_up_active_status(contract, starts_on=MARCH_11, **at(MARCH_11))
    assert code_on(contract, MARCH_11) == "household"
    settlement = builders.settled(contract, taken=1000, given=builders.at_noon(3000))
    assert sum(item.wh for item in settlement.content.bought.items) == 10 * 2000


def test_with_no_fallback_staff_choose_an_offer_that_buys_no_export():
    contract = builders.contract("mek-100")
    asked = operations.give_up_active_status(contract, starts_on=APRIL_1, **at(MARCH_11))
    offers = Offer.objects.in_bulk(field_name="code")
    for offer, error in [(None, NoFallbackError), (offers["vimk-8"], IneligibleError)]:
        with pytest.raises(error):
            operations.answer_request(asked, grant=True, offer=offer, **at(MARCH_11))
    operations.answer_request(asked, grant=True, offer=offers["universal"], **at(MARCH_11))
    assert code_on(contract, APRIL_1) == "universal"


def test_a_phone_changes_at_once_and_a_payout_account_once_approved():
    contract = builders.contract()
    former = contract.payout_iban
    with pytest.raises(InvalidCodeError):
        operations.change_requisites(
            contract, values={"address": "Нова", "payout_iban": "UA1"}, **at(MARCH_11)
        )
    asked = operations.change_requisites(
        contract, values={"phone": "050 111 22 33", "payout_iban": IBAN}, **at(MARCH_11)
    )
    stored = Contract.objects.values_list("phone", "payout_iban", "consumer__address")
    assert stored.get() == ("+380501112233", former, "")
    operations.answer_request(asked, grant=True, **at(MARCH_11))
    assert stored.get() == ("+380501112233", IBAN, "")


def test_another_contract_of_the_same_consumer_keeps_its_details():
    first, second = (builders.contract(name="Спільний (приклад)") for _ in range(2))
    operations.change_requisites(first, values={"address": "Нова"}, **at(MARCH_11))
    second.refresh_from_db()
    assert (first.consumer.address, second.consumer.address) == ("Нова", "")


def test_an_approved_email_ends_the_owners_access_and_voids_their_other_requests():
    contract = builders.contract()
    owner = logins.verified(contract.email)
    access.link_contracts(user_id=owner.pk, verified_emails=[owner.email])
    moved = operations.change_requisites(
        contract, values={"email": "New@Example.com"}, on=MARCH_11, author=owner
    )
    other = operations.give_up_active_status(contract, starts_on=APRIL_1, on=MARCH_11, author=owner)
    assert access.memberships(owner.pk)
    operations.answer_request(moved, grant=True, **at(MARCH_11))
    assert not access.memberships(owner.pk)
    with pytest.raises(FormerOwnerError):
        operations.answer_request(other, grant=True, **at(MARCH_11))


def test_a_complaint_is_overdue_the_day_after_its_month_and_needs_words_in_answer():
    asked = operations.make_request(builders.contract(), kind="complaint", text="Скарга", **at(MARCH_11))
    assert asked.due_on == date(2026, 4, 13)
    assert [queries.overdue_requests(on=asked.due_on + days * DAY).count() for days in (0, 1)] == [0, 1]
    with pytest.raises(RefusedError):
        operations.answer_request(asked, grant=True, **at(APRIL_1))
    operations.answer_request(asked, grant=True, answer="Перепрошуємо.", **at(APRIL_1))
    assert [Standing(asked.contract, APRIL_1 + days * DAY).fresh_answers for days in (13, 14)] == [
        [asked],
        [],
    ]


def test_a_refund_has_an_amount_and_the_offers_term():
    contract = builders.contract("vimk-8")
    for amount in (None, 0, -1):
        with pytest.raises(RefusedError):
            operations.make_request(contract, kind="refund", text="", amount=amount, **at(MARCH_11))
    asked = operations.make_request(contract, kind="refund", text="", amount=100, **at(MARCH_11))
    assert asked.due_on == date(2026, 4, 10)


def test_a_contract_may_send_twenty_letters_a_day(english):
    contract = builders.contract()
    for _ in range(20):
        operations.make_request(contract, kind="complaint", text="Скарга", **at(MARCH_11))

    with pytest.raises(RefusedError, match="at most 20"):
        operations.make_request(contract, kind="complaint", text="Скарга", **at(MARCH_11))
    operations.make_request(contract, kind="complaint", text="Скарга", **at(date(2026, 3, 12)))
    assert contract.requests.count() == 21
