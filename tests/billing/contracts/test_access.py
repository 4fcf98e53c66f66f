import pytest

from billing.contracts import access
from billing.contracts.access import Role
from billing.contracts.models import Contract, Membership
from portal.accounts.models import User
from tests import builders

pytestmark = pytest.mark.django_db


@pytest.fixture
def user():
    return User.objects.create_user("owner@example.com")


def link(user, *emails):
    access.link_contracts(user_id=user.pk, verified_emails=emails or [user.email])


def accounts(user, **options):
    return [membership.contract.account for membership in access.memberships(user.pk, **options)]


def test_an_address_owns_all_its_contracts_whatever_the_case_and_only_once(user):
    builders.contract(account="2", email="owner@example.com")
    builders.contract(account="1")
    builders.contract(account="3", email="other@example.com")
    Contract.objects.filter(account="1").update(email="OWNER@example.com")
    link(user, "Owner@Example.com")
    link(user, "Owner@Example.com")
    assert accounts(user, at_least=Role.OWNER) == ["1", "2"]


def test_a_contract_with_no_address_belongs_to_nobody(user):
    builders.contract(email="")
    link(user, "")
    assert accounts(user) == []


def test_the_right_lapses_as_soon_as_the_contract_has_another_address(user):
    builders.contract(email=user.email)
    link(user)
    Contract.objects.update(email="buyer@example.com")
    assert accounts(user) == []
    link(User.objects.create_user("buyer@example.com"))
    assert [membership.user.email for membership in Membership.objects.all()] == ["buyer@example.com"]


def test_the_right_is_renewed_when_the_contract_follows_its_owner_to_a_new_address(user):
    builders.contract(account="1", email=user.email)
    link(user)
    Contract.objects.update(email="moved@example.com")
    link(user, "moved@example.com")
    assert accounts(user) == ["1"]


def test_a_right_given_by_hand_does_not_depend_on_the_address(user):
    Membership.objects.create(user=user, contract=builders.contract(account="1"), role=Role.VIEWER)
    Contract.objects.update(email="buyer@example.com")
    link(User.objects.create_user("buyer@example.com"))
    assert accounts(user) == ["1"]


def test_a_viewer_whose_address_the_contract_takes_becomes_its_owner(user):
    contract = builders.contract(account="1", email=user.email)
    Membership.objects.create(user=user, contract=contract, role=Role.VIEWER)
    link(user)
    assert accounts(user, at_least=Role.OWNER) == ["1"]


def test_each_role_includes_the_lesser_ones(user):
    for role in Role:
        Membership.objects.create(user=user, contract=builders.contract(account=role.value), role=role)
    assert {role.value: accounts(user, at_least=role) for role in Role} == {
        "viewer": ["accountant", "owner", "signer", "viewer"],
        "accountant": ["accountant", "owner", "signer"],
        "signer": ["owner", "signer"],
        "owner": ["owner"],
    }
