"""The cabinet's sections. A phone's bar has room for five, so there the last leads to a list of the rest."""

from typing import NamedTuple

from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.models import Contract


class Section(NamedTuple):
    #: The name of its route. A page marks its section by passing this to `cabinet_navigation`.
    name: str
    label: StrOrPromise
    icon: str


class Link(NamedTuple):
    section: Section
    url: str


MAIN = [
    Section("home", _("Overview"), "home"),
    Section("months", _("Months"), "calendar"),
    Section("documents", _("Documents"), "document"),
    Section("money", _("Paying"), "wallet"),
]
FURTHER = [
    Section("inbox", _("Notices"), "bell"),
    Section("deadlines", _("Calendar"), "clock"),
    Section("volumes", _("Volumes"), "chart"),
    Section("contract", _("Contract"), "pen"),
    Section("compare", _("Compare offers"), "scale"),
    Section("team", _("Team"), "people"),
]
MORE = Section("more", _("More"), "layers")
CONTRACTS = Section("index", _("Contracts"), "layers")
APPLICATIONS = Section("applications", _("Applications"), "plus")
PROFILE = Section("profile", _("Profile"), "person")


def links(contract: Contract | None) -> tuple[list[Link], list[Link]]:
    """Those that a phone's bar shows, and the rest. With no contract chosen, the way to choose one."""
    own = [Link(APPLICATIONS, reverse("joining:list")), Link(PROFILE, reverse("profile"))]
    if contract is None:
        return [Link(CONTRACTS, reverse("cabinet:index")), *own], []
    return [link(each, contract) for each in MAIN], [*(link(each, contract) for each in FURTHER), *own]


def link(section: Section, contract: Contract) -> Link:
    return Link(section, reverse(f"cabinet:{section.name}", args=[contract.account]))
