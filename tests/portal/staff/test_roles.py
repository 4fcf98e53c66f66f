import pytest
from allauth.mfa.totp.internal.auth import TOTP, generate_totp_secret
from django.contrib.auth.models import Group, Permission
from django.urls import reverse

from portal.accounts.models import User
from portal.staff import columns, rights, roles
from portal.staff.models import Role
from tests import builders, logins

#: What only some roles open.
PAGES = {
    "record_leaving": {"support", "billing"},
    "applications_application_changelist": {"support", "billing"},
    "close_month": {"billing"},
    "contracts_contract_add": {"billing"},
    "add_rate": {"billing"},
    "payouts_due": {"accountant"},
    "bank_statementrow_changelist": {"accountant"},
    "warn": {"accountant"},
    "two_factor_reset": set(),
    "auth_group_changelist": set(),
    "staff_auditentry_changelist": set(),
}


def member(client, code):
    roles.keep_roles()
    user = User.objects.create_user("clerk@example.com", is_staff=True)
    user.groups.add(Role.objects.get(code=code).group)
    client.force_login(user)


@pytest.mark.parametrize("code", roles.NAMES)
def test_a_role_opens_its_own_pages_and_no_others(db, client, code):
    member(client, code)
    page = client.get(columns.consumer_page(builders.contract()))
    assert page.status_code == 200
    for name, allowed in PAGES.items():
        expected = 200 if code in {*allowed, "administrator"} else 403
        assert client.get(reverse(f"admin:{name}")).status_code == expected, name


def test_every_permission_that_a_role_names_exists(db):
    offered = {f"{each.content_type.app_label}.{each.codename}" for each in rights.offered()}
    assert {name for names in roles._DOES.values() for name in names.split()} <= offered


def test_an_upgrade_changes_a_role_and_keeps_what_the_supplier_did_to_it(db, monkeypatch):
    own = Group.objects.create(name="Підтримка")
    roles.keep_roles()
    group = Role.objects.get(code="support").group
    group.permissions.add(Permission.objects.get(codename="add_fine"))
    group.permissions.remove(Permission.objects.get(codename="view_payout"))
    Group.objects.filter(pk=group.pk).update(name="Контакт-центр")
    before = set(group.permissions.values_list("codename", flat=True))

    upgraded = roles._DOES["support"].replace("notices.change_message", "market.add_rate")
    monkeypatch.setitem(roles._DOES, "support", upgraded)
    roles.keep_roles()
    assert set(group.permissions.values_list("codename", flat=True)) ^ before == {
        "change_message",
        "add_rate",
    }
    assert Group.objects.count() == 5
    assert not own.permissions.exists()


def test_an_administrator_gives_roles_and_makes_no_superuser(db, client):
    member(client, "administrator")
    colleague, group = User.objects.create_user("b@example.com"), Role.objects.get(code="billing").group
    data = {"is_active": "on", "is_staff": "on", "is_superuser": "on", "groups": [group.pk]}
    client.post(reverse("admin:accounts_user_change", args=[colleague.pk]), data)
    assert User.objects.values_list("is_staff", "is_superuser").get(groups=group) == (True, False)


def test_in_production_staff_reach_no_page_before_they_turn_on_two_step_login(db, client, settings):
    settings.PRODUCTION = True
    client.force_login(user := logins.verified("chief@example.com", is_staff=True, is_superuser=True))
    pages = [reverse(f"admin:{name}") for name in ("index", "find", "search", "auth_group_add")]
    for address in [*pages, reverse("admin:document_pdf", args=[1])]:
        assert client.get(address).url == client.post(address).url == reverse("mfa_activate_totp")
    assert "двоетапн" in client.get(pages[0], follow=True).text.lower()
    TOTP.activate(user, generate_totp_secret())
    assert client.get(pages[1]).status_code == 200
