from datetime import date

import pytest
from django.contrib import admin
from django.contrib.auth.models import Group, Permission
from django.test import RequestFactory
from django.urls import reverse

from billing.contracts.models import Consumer, Contract, Membership, NonHouseholdUse, Offer, Supplier
from billing.lifecycle.operations import change_requisites
from billing.market.models import CalendarException, Emergency
from portal.accounts.models import User
from portal.staff.models import AuditEntry
from tests import builders

pytestmark = pytest.mark.usefixtures("english")


@pytest.fixture(autouse=True)
def _pages_in_english(client, settings):
    client.cookies[settings.LANGUAGE_COOKIE_NAME] = "en"


def save(client, page, *args, **changes):
    """Sends a page's form as it was shown, with `changes`. Returns its errors as one text."""
    address = reverse(f"admin:{page}", args=args)
    shown = client.get(address).context
    forms = [shown["adminform"].form]
    for inline in shown["inline_admin_formsets"]:
        forms += [inline.formset.management_form, *inline.formset.forms]
    data = {field.html_name: field.value() for form in forms for field in form if field.value() is not None}
    response = client.post(address, data | {key.replace("__", "-"): value for key, value in changes.items()})
    return "" if response.status_code == 302 else str(response.context["errors"])


def edit(client, contract, **changes):
    return save(client, "contracts_contract_change", contract.pk, **changes)


def new_contract(client, **changes):
    site = {"eic": builders.eic(9), "address": "вул. Нова, 1", "starts_on": "2026-04-01", "dso": "131512"}
    site |= {"voltage_class": 2, "trade_zone": "ips", "group": "a", "contracted_kw": 10, "zones": 1}
    data = {
        "account": "900",
        "consumer": Consumer.objects.first().pk,
        "starts_on": "2026-04-01",
        "sites__TOTAL_FORMS": 1,
        **{f"sites__0__{name}": value for name, value in site.items()},
        "offers__TOTAL_FORMS": 1,
        "offers__0__offer": Offer.objects.first().pk,
        "offers__0__starts_on": "2026-04-01",
    }
    return save(client, "contracts_contract_add", **data | changes)


def test_a_contracts_codes_are_stored_clean(staff):
    contract = builders.contract()
    iban = "ua98 3004 6500 0002 6200 0000 0000 1"
    assert edit(staff, contract, email="Owner@Example.COM", phone="067 123 45 67", payout_iban=iban) == ""
    assert Contract.objects.values_list("email", "phone", "payout_iban").get() == (
        "owner@example.com",
        "+380671234567",
        "UA983004650000026200000000001",
    )


@pytest.mark.parametrize(
    ("changes", "error"),
    [
        ({"payout_iban": "UA993004650000026200000000001"}, "check digits do not match"),
        ({"sites__0__eic": "62Z123"}, "An EIC has 16 characters"),
        ({"sites__0__dso": "00131513"}, "check digit does not match"),
        ({"sites__0__export_kw": "-1"}, "Power cannot be negative"),
        ({"starts_on": "2025-02-01"}, "A site cannot start before its contract"),
        ({"ends_on": "2026-05-31"}, "A site must end by its contract"),
        ({"ends_on": "2024-05-31"}, "The last day cannot be before the first"),
        ({"sites__0__ends_on": "2024-05-31"}, "The last day cannot be before the first"),
        ({"starts_on": ""}, "This field is required"),
        ({"offers__0__starts_on": "2025-02-01"}, "needs an offer from its first day"),
        ({"offers__0__DELETE": "on"}, "needs an offer from its first day"),
    ],
)
def test_a_bad_edit_of_a_contract_is_refused_with_its_cause(staff, changes, error):
    contract = builders.contract()
    assert error in edit(staff, contract, email="new@example.com", **changes)
    assert Contract.objects.get().email == contract.email


def test_a_site_moves_to_a_new_contract_only_after_it_ends_in_the_old(staff):
    old = builders.contract()
    eic = old.sites.get().eic
    assert f"would be in two contracts, {old.account} and 900" in new_contract(staff, sites__0__eic=eic)
    assert edit(staff, old, ends_on="2026-03-31", sites__0__ends_on="2026-03-31") == ""
    assert new_contract(staff, sites__0__eic=eic) == ""
    assert Contract.objects.get(account="900").sites.values_list("eic", "dso").get() == (eic, "00131512")


def test_a_contract_cannot_list_a_site_twice_even_for_different_days(staff):
    contract = builders.contract(sites=2)
    days = {"sites__0__ends_on": "2025-06-30", "sites__1__starts_on": "2025-07-01"}
    assert "is listed twice" in edit(staff, contract, sites__1__eic=contract.sites.first().eic, **days)


def test_a_new_contract_needs_a_site(staff):
    builders.contract()
    assert "at least one site" in new_contract(staff, sites__TOTAL_FORMS=0)


def test_the_right_to_edit_contracts_does_not_get_round_the_checks_of_sites(clerk):
    assert "A site must end" in edit(clerk("change_contract"), builders.contract(), ends_on="2026-05-31")


def test_an_old_version_can_be_read_and_not_restored(staff):
    contract = builders.contract()
    address = reverse(
        "admin:contracts_contract_simple_history", args=[contract.pk, contract.history.get().pk]
    )
    assert staff.get(address).status_code == 200
    assert staff.post(address, {"starts_on": date(2020, 1, 1)}).status_code == 403


def test_a_tax_number_is_checked_by_the_kind_of_consumer(staff):
    page = ("contracts_consumer_change", builders.contract().consumer_id)
    assert "An EDRPOU code has 8 digits" in save(staff, *page, kind="company", tax_id="3000000072")
    assert "An RNOKPP has 10 digits" in save(staff, *page, kind="household", tax_id="00131512")
    assert save(staff, *page, kind="sole_trader", tax_id="3000 000 072") == ""
    assert Consumer.objects.get().tax_id == "3000000072"


def test_there_is_one_supplier_and_its_accounts_are_checked(staff):
    valid = {"tax_id": "00131512", "energy_iban": "UA983004650000026200000000001"}
    valid["current_iban"] = valid["energy_iban"]
    assert "A Ukrainian IBAN" in save(
        staff, "contracts_supplier_add", **builders.SUPPLIER | {"energy_iban": "1"}
    )
    assert save(staff, "contracts_supplier_add", **builders.SUPPLIER | valid) == ""
    assert Supplier.objects.get().name == builders.SUPPLIER["name"]
    assert staff.get(reverse("admin:contracts_supplier_add")).status_code == 403


def test_a_month_of_non_household_use_is_marked_once_on_a_supplied_households_site(staff):
    def mark(site, month):
        return save(staff, "contracts_nonhouseholduse_add", site=site.pk, month=month, note="акт")

    home = builders.contract("mek-household-capped").sites.get()
    assert "not a household" in mark(builders.contract(kind="company").sites.get(), "2026-03")
    assert "YYYY-MM" in mark(home, "March")
    assert "not supplied in that month" in mark(home, "2024-12")
    assert mark(home, "2026-03") == ""
    assert "already exists" in mark(home, "2026-03")
    assert NonHouseholdUse.objects.get().month == builders.MARCH


def test_a_new_login_has_a_lower_case_address(staff):
    passwords = dict.fromkeys(["password1", "password2"], "a long enough phrase")
    assert save(staff, "accounts_user_add", email="New@Example.com", **passwords) == ""
    assert User.objects.get(email="new@example.com").check_password("a long enough phrase")


def test_only_a_superuser_gives_rights_or_sets_a_colleagues_password(clerk):
    consumer, chief = (
        User.objects.create_user("a@example.com"),
        User.objects.create_superuser("b@example.com"),
    )
    browser = clerk("change_user")
    assert save(browser, "accounts_user_change", consumer.pk, name="Споживач", is_superuser="on") == ""
    assert User.objects.values_list("name", "is_superuser").get(pk=consumer.pk) == ("Споживач", False)
    assert browser.get(reverse("admin:auth_user_password_change", args=[chief.pk])).status_code == 403


def test_a_groups_permissions_are_chosen_in_ukrainian(staff, settings):
    staff.cookies[settings.LANGUAGE_COOKIE_NAME] = "uk"
    page = staff.get(reverse("admin:auth_group_add")).text
    assert "Документи: перегляд" in page
    assert "Can view" not in page
    closing = Permission.objects.get(codename="add_settlement")
    assert save(staff, "auth_group_add", name="Розрахунки", permissions=[closing.pk]) == ""
    assert Group.objects.get().permissions.get() == closing


def test_only_reviewed_models_have_forms_and_nothing_is_deleted_in_bulk(db):
    request = RequestFactory().get("/")
    request.user = User.objects.create_superuser("chief@example.com")
    admins = {model.__name__: each for model, each in admin.site._registry.items()}
    deletable = {name for name, each in admins.items() if each.has_delete_permission(request)}
    editable = {name for name, each in admins.items() if each.has_change_permission(request)}
    assert deletable == {
        *("CalendarException", "Emergency", "Exemption", "Group", "MeterCode"),
        *("NonHouseholdUse", "SystemOperator"),
    }
    assert editable - deletable == {"Consumer", "Contract", "Feed", "Offer", "Supplier", "User"}
    assert {action for each in admins.values() for action in each.get_actions(request)} == {"retry"}
    assert not any(each.list_editable for each in admins.values())


def test_a_billed_contract_keeps_its_party_term_and_offer(staff):
    builders.settled(contract := builders.contract())
    other = builders.contract("volyn-834")
    stored = Contract.objects.filter(pk=contract.pk).values("consumer", "ends_on", "offers__offer")
    before = stored.get()
    changes = {"consumer": other.consumer_id, "offers__0__offer": other.offers.get().offer_id}
    assert edit(staff, contract, ends_on="2026-05-31", **changes) == ""
    assert stored.get() == before
    assert save(staff, "contracts_consumer_change", contract.consumer_id, kind="household") == ""
    assert Consumer.objects.get(pk=contract.consumer_id).kind == "company"


def test_a_sites_billed_days_stay_and_its_later_days_may_change(staff):
    builders.settled(contract := builders.contract(sites=2))
    for name, value in {"ends_on": "2026-03-30", "starts_on": "2025-02-01", "eic": builders.eic(7)}.items():
        assert "Supply is billed through" in edit(staff, contract, **{f"sites__0__{name}": value})
    assert edit(staff, contract, sites__0__ends_on="2026-03-31") == ""
    assert "Record the leaving instead" in edit(staff, contract, sites__1__ends_on="2026-04-30")


def test_a_new_account_for_payouts_is_in_the_consumers_history_and_in_the_trail(staff):
    builders.settled(contract := builders.contract())
    old, new = contract.payout_iban, "UA213223130000026007233566001"
    assert "nobody would own" in edit(staff, contract, email="")
    assert edit(staff, contract, payout_iban=new) == ""
    assert Contract.objects.get().payout_iban == new
    assert contract.events.get().details == {"payout_iban": [old, new]}
    assert AuditEntry.objects.get(contract=contract).details.endswith(f"{old} → {new}")
    change_requisites(Contract.objects.get(), values={"payout_iban": old}, on=date(2026, 5, 1), author=None)
    assert "Answer that request first" in edit(staff, contract, payout_iban=old)


def test_the_account_for_payouts_needs_the_right_to_approve_it(clerk):
    builders.settled(contract := builders.contract())
    assert edit(clerk("change_contract"), contract, payout_iban="UA213223130000026007233566001") == ""
    assert Contract.objects.get().payout_iban == contract.payout_iban


def test_staff_add_colleagues_who_lapse_with_the_owner_and_never_owners_or_themselves(staff):
    def add(user, role):
        row = {"memberships__0__user": user.pk, "memberships__0__role": role}
        return edit(staff, contract, memberships__TOTAL_FORMS=1, **row)

    contract, login = builders.contract(), User.objects.create_user("a@example.com")
    assert "A colleague can be" in add(login, "owner")
    assert "owner’s invitation" in add(User.objects.get(is_staff=True), "signer")
    assert add(login, "signer") == ""
    assert Membership.objects.get().linked_email == contract.email
    Membership.objects.update(role="owner")
    assert "access follows" in edit(staff, contract, memberships__0__DELETE="on")


def test_the_calendar_and_emergencies_keep_what_bills_rest_on(staff):
    builders.settled(builders.contract(), builders.MARCH - 12)
    assert "This day has passed" in save(staff, "market_calendarexception_add", day="2025-05-01")
    assert save(staff, "market_calendarexception_add", day="2099-05-01") == ""
    assert save(staff, "market_emergency_add", announced_on="2025-03-10") == ""
    emergency, past = Emergency.objects.get(), CalendarException.objects.create(day=date(2025, 5, 1))
    assert save(staff, "market_emergency_change", emergency.pk, ended_on="2025-03-12") == ""
    assert Emergency.objects.get().ended_on == date(2025, 3, 12)
    for name, row in (("emergency", emergency), ("calendarexception", past)):
        assert staff.post(reverse(f"admin:market_{name}_delete", args=[row.pk])).status_code == 403


def test_a_site_entered_by_mistake_is_removed_only_if_it_was_never_billed(staff):
    def remove(pk):
        return staff.post(reverse("admin:remove_site", args=[pk]), {"ground": "помилка"})

    builders.settled(contract := builders.contract())
    billed, mistake = contract.sites.get(), contract.sites.get()
    mistake.pk, mistake.eic, mistake.starts_on = None, builders.eic(7), date(2026, 5, 1)
    mistake.save()
    assert "is in the document" in remove(billed.pk).text
    assert "only site" in remove(builders.contract().sites.get().pk).text
    assert remove(mistake.pk).status_code == 302
    assert list(contract.sites.all()) == [billed]
    assert mistake.eic in AuditEntry.objects.get(contract=contract).subject
    assert staff.get(reverse("admin:remove_site", args=[mistake.pk])).status_code == 404
