"""The cabinet's sections. A phone's bar has room for five, the profile included."""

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


CONTRACT_SECTIONS = [
    Section("home", _("Overview"), "home"),
    Section("months", _("Months"), "calendar"),
    Section("documents", _("Documents"), "document"),
]
CONTRACTS = Section("index", _("Contracts"), "layers")
PROFILE = Section("profile", _("Profile"), "person")


def links(contract: Contract | None) -> list[Link]:
    """The sections of a contract or, with none chosen, the way to choose one."""
    if contract is None:
        first = [Link(CONTRACTS, reverse("cabinet:index"))]
    else:
        first = [
            Link(section, reverse(f"cabinet:{section.name}", args=[contract.account]))
            for section in CONTRACT_SECTIONS
        ]
    return [*first, Link(PROFILE, reverse("profile"))]
