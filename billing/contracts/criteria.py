"""An offer's criteria, and those that an applicant does not meet, in plain words."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, pgettext_lazy

from billing.contracts.models import SystemOperator
from billing.contracts.models.contracts import GROUPS
from billing.core import formats
from offers.eligibility import Criterion, SiteFacts, Unmet, capped_percent
from offers.terms import ConsumerKind, Criteria, Terms
from offers.terms.joining import Statement

STATEMENTS = {
    Statement.OWNS_OR_USES_SITE: gettext_lazy("The consumer owns the site or has the right to use it."),
    Statement.HOUSEHOLD_USE: gettext_lazy("Electricity is used for household needs only."),
    Statement.GENERATION_IS_NOT_A_TRADE: gettext_lazy(
        "Generating and selling electricity is not the consumer’s profession or business."
    ),
    Statement.GENERATION_IS_METERED: gettext_lazy("The generator has a meter of its own."),
    Statement.REMOTE_READING_CONTRACT: gettext_lazy(
        "There is a contract with the system operator for remote meter reading."
    ),
    Statement.DISTRIBUTION_CONTRACT: gettext_lazy("A distribution contract is in force."),
    Statement.METERING_CONTRACT: gettext_lazy("A contract for commercial metering is in force."),
    Statement.METERING_MEETS_CODE: gettext_lazy("Metering meets the Commercial Metering Code."),
    Statement.CONNECTED_LAWFULLY: gettext_lazy("The site is lawfully connected to the grid."),
    Statement.NOT_DISCONNECTED: gettext_lazy("Supply to the site has not been cut off or suspended."),
    Statement.NO_OVERDUE_DEBT: gettext_lazy("There is no overdue debt for electricity or its distribution."),
    Statement.UNIVERSAL_SERVICE_RIGHT: gettext_lazy("The consumer is entitled to the universal service."),
    Statement.ACTIVE_BUSINESS: gettext_lazy("The consumer is a business in operation."),
}
_KINDS = {
    ConsumerKind.HOUSEHOLD: pgettext_lazy("only for", "households"),
    ConsumerKind.SOLE_TRADER: pgettext_lazy("only for", "sole traders"),
    ConsumerKind.COMPANY: pgettext_lazy("only for", "companies"),
}


def requirements(terms: Terms) -> list[str]:
    """A sentence for each criterion of the offer, those that the applicant confirms last."""
    return [*_sentences(terms).values(), *(str(STATEMENTS[each]) for each in terms.criteria.statements)]


def served_operators(criteria: Criteria) -> list[str]:
    """The names, or else the codes, of the operators that the offer is limited to."""
    names = dict(SystemOperator.objects.filter(code__in=criteria.dsos).values_list("code", "name"))
    return [*names.values(), *(code for code in criteria.dsos if code not in names)]


def explain(unmet: Unmet, terms: Terms) -> str:
    """What the offer asks for and, where a site is at fault, which one and what it has instead."""
    if unmet.statement:
        return _("Not confirmed: %s") % STATEMENTS[unmet.statement]
    sentence = _sentences(terms)[unmet.criterion]
    if unmet.site is None:
        return sentence
    if fact := _fact(unmet.criterion, unmet.site):
        sentence += " " + _("The site has: %s.") % fact
    return f"{unmet.site.eic}: {sentence}" if unmet.site.eic else sentence


def _sentences(terms: Terms) -> dict[Criterion, str]:
    criteria = terms.criteria
    said = {}
    if set(criteria.kinds) != set(ConsumerKind):
        kinds = [str(_KINDS[kind]) for kind in ConsumerKind if kind in criteria.kinds]
        said[Criterion.KIND] = _("Only for %s.") % f" {_('and')} ".join(kinds)
    if not criteria.protected_allowed:
        said[Criterion.PROTECTED] = _("Not for protected consumers.")
    if criteria.group:
        said[Criterion.GROUP] = _("The metering group must be %s.") % GROUPS[criteria.group]
    if power := _power_range(criteria):
        said[Criterion.POWER] = _("Contracted power must be %s.") % power
    if criteria.needs == "generator":
        said[Criterion.GENERATOR] = _("The site must have a generator.")
    elif criteria.needs == "generator_or_storage":
        said[Criterion.GENERATOR] = _("The site must have a generator or energy storage.")
    if criteria.generator_within_contracted:
        said[Criterion.GENERATOR_POWER] = _("The generator’s power must not exceed the contracted power.")
    if not criteria.storage_allowed:
        said[Criterion.STORAGE] = _("Exported energy must not come from energy storage.")
    if not criteria.green_tariff_allowed:
        said[Criterion.GREEN_TARIFF] = _("The site must have no contract under the green tariff.")
    if criteria.dsos:
        said[Criterion.OPERATOR] = _("The site must be on the grid of an operator that the offer lists.")
    if (percent := capped_percent(terms.export)) is not None:
        said[Criterion.EXPORT_SHARE] = _(
            "Permitted export power must not exceed %(share)s of the contracted power."
        ) % {"share": f"{formats.number(percent)}%"}
    return said


def _power_range(criteria: Criteria) -> str:
    bounds = []
    if criteria.above_kw is not None:
        bounds.append(_("above %s kW") % formats.number(criteria.above_kw))
    if criteria.up_to_kw is not None:
        bounds.append(_("at most %s kW") % formats.number(criteria.up_to_kw))
    return f" {_('and')} ".join(bounds)


def _fact(criterion: Criterion, site: SiteFacts) -> str:
    if criterion is Criterion.OPERATOR:
        return _("the operator with EDRPOU %s") % site.dso
    contracted = (_("contracted power of %s kW"), site.contracted_kw)
    powers = {
        Criterion.POWER: [contracted],
        Criterion.GENERATOR_POWER: [(_("a generator of %s kW"), site.installed_kw), contracted],
        Criterion.EXPORT_SHARE: [(_("permitted export of %s kW"), site.export_kw), contracted],
    }
    return ", ".join(words % formats.number(kw) for words, kw in powers.get(criterion, ()) if kw is not None)
