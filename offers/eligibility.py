"""Whether an applicant meets an offer's criteria. A fact that is `None` is unknown, and never fails one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from offers.terms import ConsumerKind, Criteria, Export, Group
from offers.terms.joining import Statement


class Criterion(StrEnum):
    KIND = "kind"
    PROTECTED = "protected"
    STATEMENT = "statement"
    GROUP = "group"
    POWER = "power"
    GENERATOR = "generator"
    GENERATOR_POWER = "generator_power"
    STORAGE = "storage"
    GREEN_TARIFF = "green_tariff"
    OPERATOR = "operator"
    EXPORT_SHARE = "export_share"


@dataclass(frozen=True, slots=True, kw_only=True)
class SiteFacts:
    eic: str = ""
    group: Group | None = None
    dso: str | None = None
    contracted_kw: Decimal | None = None
    #: Zero: the site has no generator.
    installed_kw: Decimal | None = None
    export_kw: Decimal | None = None
    has_storage: bool | None = None
    has_green_tariff: bool | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Applicant:
    kind: ConsumerKind | None = None
    is_protected: bool | None = None
    #: `None`: the applicant has not been asked.
    confirmed: frozenset[Statement] | None = None
    sites: Sequence[SiteFacts] = ()


@dataclass(frozen=True, slots=True)
class Unmet:
    criterion: Criterion
    #: `None` where the criterion is about the applicant.
    site: SiteFacts | None = None
    statement: Statement | None = None


def unmet(criteria: Criteria, applicant: Applicant, *, export: Export | None = None) -> list[Unmet]:
    """What stands in the applicant's way. With the offer's `export`, its cap on power counts too."""
    found = []
    if applicant.kind is not None and applicant.kind not in criteria.kinds:
        found.append(Unmet(Criterion.KIND))
    if applicant.is_protected and not criteria.protected_allowed:
        found.append(Unmet(Criterion.PROTECTED))
    for site in applicant.sites:
        found += (Unmet(criterion, site) for criterion in _unmet_by_site(criteria, site, export))
    if applicant.confirmed is not None:
        unconfirmed = (each for each in criteria.statements if each not in applicant.confirmed)
        found += (Unmet(Criterion.STATEMENT, statement=each) for each in unconfirmed)
    return found


def capped_percent(export: Export | None) -> Decimal | None:
    """The share of contracted power that permitted export may not exceed, if there is one."""
    if export and export.limit == "permitted" and export.permitted_is_capped:
        return export.permitted_percent
    return None


def _unmet_by_site(criteria: Criteria, site: SiteFacts, export: Export | None) -> Iterator[Criterion]:
    power = site.contracted_kw
    if criteria.group and site.group and site.group != criteria.group:
        yield Criterion.GROUP
    if _exceeds(power, criteria.up_to_kw) or _exceeds(power, criteria.above_kw) is False:
        yield Criterion.POWER
    storage_may_do = criteria.needs == "generator_or_storage" and site.has_storage is not False
    if criteria.needs != "nothing" and site.installed_kw == 0 and not storage_may_do:
        yield Criterion.GENERATOR
    if criteria.generator_within_contracted and _exceeds(site.installed_kw, power):
        yield Criterion.GENERATOR_POWER
    if site.has_storage and not criteria.storage_allowed:
        yield Criterion.STORAGE
    if site.has_green_tariff and not criteria.green_tariff_allowed:
        yield Criterion.GREEN_TARIFF
    if criteria.dsos and site.dso and site.dso not in criteria.dsos:
        yield Criterion.OPERATOR
    percent = capped_percent(export)
    if percent is not None and power is not None and _exceeds(site.export_kw, power * percent / 100):
        yield Criterion.EXPORT_SHARE


def _exceeds(value: Decimal | None, bound: Decimal | None) -> bool | None:
    return None if value is None or bound is None else value > bound
