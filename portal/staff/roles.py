"""The ready roles: groups that `setup` makes and keeps up to date."""

from django.conf import settings
from django.contrib.auth.models import Group
from django.db import transaction
from django.utils import translation
from django.utils.translation import pgettext_lazy

from portal.staff import rights
from portal.staff.models import Role

NAMES = {
    "support": pgettext_lazy("role", "Support"),
    "billing": pgettext_lazy("role", "Billing"),
    "accountant": pgettext_lazy("role", "Accountant"),
    "administrator": pgettext_lazy("role", "Administrator"),
}

_BOOKS = ("contracts", "documents", "settlements", "ledger", "lifecycle", "payouts", "signing", "market")
#: The apps whose every list a role may read. The administrator has every permission.
_READS = {
    "support": (*_BOOKS, "applications", "notices", "metering", "planning"),
    "billing": (*_BOOKS, "applications", "notices", "metering", "planning", "imports", "feeds", "jobs"),
    "accountant": (*_BOOKS, "bank", "charges", "imports", "jobs"),
}
# Whoever can change the account for payouts cannot pay out, and the other way round.
_DOES = {
    "support": """
        applications.change_application lifecycle.change_request lifecycle.add_event
        notices.change_message documents.change_document signing.change_upload accounts.view_user
        contracts.add_membership contracts.change_membership contracts.delete_membership
    """,
    "billing": """
        contracts.add_contract contracts.change_contract contracts.add_consumer contracts.change_consumer
        contracts.delete_site contracts.add_nonhouseholduse contracts.change_nonhouseholduse
        contracts.delete_nonhouseholduse lifecycle.add_event lifecycle.change_request
        metering.add_hourlyseries metering.add_monthlyvolume market.add_pricemonth market.add_rate
        market.add_emergency market.change_emergency market.delete_emergency market.add_calendarexception
        market.change_calendarexception market.delete_calendarexception
        imports.add_metercode imports.change_metercode imports.delete_metercode feeds.change_feed
        settlements.add_settlement settlements.add_release documents.add_document documents.change_document
        signing.add_upload signing.change_upload notices.change_message ledger.add_posting
    """,
    "accountant": """
        bank.add_statementrow bank.change_statementrow payouts.add_register payouts.change_payout
        charges.add_fine ledger.add_qualitycompensation ledger.add_exemption ledger.change_exemption
        documents.add_document documents.change_document signing.add_upload
    """,
}


@transaction.atomic
def keep_roles() -> None:
    """Give each role what this release adds to it, and take back what the release no longer gives.

    What the supplier has added to a group, or taken from it, stays so.
    """
    offered = {f"{each.content_type.app_label}.{each.codename}": each for each in rights.offered()}
    for code in NAMES:
        role = Role.objects.filter(code=code).first() or Role(code=code, group=_new_group(code))
        wanted, given = {name for name in offered if _has(code, name)}, set(role.given)
        held = set(role.group.permissions.all())
        new = {name for name in wanted - given if offered[name] not in held}
        role.group.permissions.add(*(offered[name] for name in new))
        role.group.permissions.remove(*(offered[name] for name in given - wanted if name in offered))
        role.given = sorted(given & wanted | new)
        role.save()


def _has(code: str, permission: str) -> bool:
    if code == "administrator":
        return True
    app, codename = permission.split(".")
    return permission in _DOES[code].split() or (app in _READS[code] and codename.startswith("view_"))


def _new_group(code: str) -> Group:
    with translation.override(settings.LANGUAGE_CODE):
        name = str(NAMES[code])
    # Taking over the supplier's own group would give its members rights that nobody chose for them.
    while Group.objects.filter(name=name).exists():
        name += " (Kabinet)"
    return Group.objects.create(name=name)
