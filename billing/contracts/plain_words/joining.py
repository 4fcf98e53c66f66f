"""Sentences on who may join, and on the contract's life."""

from collections.abc import Iterator

from django.utils.translation import gettext as _

from billing.contracts.criteria import requirements
from billing.contracts.plain_words import spans
from billing.core import formats
from offers.terms import Lifecycle, Terms
from offers.terms.joining import Attachment, Notice


def criteria(terms: Terms) -> Iterator[str]:
    yield from requirements(terms) or [_("The offer is open to every consumer.")]
    papers = {
        Attachment.IDENTITY: _("proof of identity"),
        Attachment.AUTHORITY: _("proof of authority"),
        Attachment.SITE_TITLE: _("title to the site"),
        Attachment.METERING_PASSPORT: _("metering point’s passport"),
        Attachment.BANK_CERTIFICATE: _("bank certificate"),
    }
    if asked := terms.criteria.attachments:
        yield _("Besides the usual papers, the application needs: %s.") % ", ".join(
            papers[each] for each in asked
        )


def start(terms: Lifecycle) -> Iterator[str]:
    yield {
        "signing": _("The contract starts when it is signed."),
        "acceptance": _("The contract starts when the supplier accepts your application."),
        "day_after_receipt": _("The contract starts the day after the supplier gets your application."),
        "as_applied": _("Supply starts on the date in your application."),
    }[terms.starts]
    if terms.deemed_accepted_working_days is not None:
        yield _("An application that is not refused %s counts as accepted.") % spans.within_working_days(
            terms.deemed_accepted_working_days
        )
    if terms.apply_by_day:
        yield _("For a site with no supplier, apply %s.") % spans.by_day(terms.apply_by_day, -1)
    if terms.switch_days_ahead:
        yield _("To switch from another supplier, apply at least %s ahead.") % spans.days(
            terms.switch_days_ahead
        )
    if terms.switch_from_later_month:
        yield _("A switch takes effect on the first day of a later month.")
    if terms.failed_switch_ends_contract:
        yield _("If the switch fails, the contract ends with the month in which you applied.")
    if "failed_switch" in terms.fines:
        yield _(
            "A switch that is annulled, or fails because you applied late, bears a fine: the first "
            "month’s declared volume at the advance price."
        )
    if terms.reselect_within_working_days is not None:
        yield _(
            "If you turn out not to meet the criteria, choose another offer %s."
        ) % spans.within_working_days(terms.reselect_within_working_days)


def term(terms: Lifecycle) -> Iterator[str]:
    if terms.renewal_notice:
        yield _(
            "The contract runs to 31 December and renews each year, unless either side gives notice "
            "%s before then."
        ) % _notice(terms.renewal_notice)
    elif terms.ends_on:
        yield _("The contract runs until %s.") % formats.day(terms.ends_on)
    else:
        yield _("The offer sets no end to the contract.")
    if terms.extension_notice_working_days is not None:
        yield _(
            "Supply extends a month at a time, unless a new offer comes %s before the period ends."
        ) % spans.working_days(terms.extension_notice_working_days)
    yield _("To leave, give notice %s ahead.") % spans.days(terms.leaving_days)
    if terms.quick_leaving_days is not None:
        yield _("With remote reading or agreed readings, %s ahead is enough.") % spans.days(
            terms.quick_leaving_days
        )
    if terms.final_payment_days_before_end is not None:
        yield _("The last invoice, based on a forecast, is due %s before the end.") % spans.days(
            terms.final_payment_days_before_end
        )
    if "late_notice" in terms.fines:
        yield _("Leaving without timely notice bears a fine: a month’s declared volume at the advance price.")
    if terms.damages:
        yield _("The supplier may also claim its damages.")
    yield _("You learn of new terms at least %s ahead, and may refuse them and leave.") % spans.days(
        terms.new_terms_days
    )
    if terms.requisites_within_days is not None:
        yield _("Report a change in your details %s.") % spans.within_days(terms.requisites_within_days)
    if terms.fallback:
        yield (
            _(
                "If you stop being an active consumer, export is no longer bought and the contract moves "
                "to the offer “%s”."
            )
            % terms.fallback
        )


def _notice(notice: Notice) -> str:
    parts = [spans.months(notice.months)] if notice.months else []
    if notice.days or not parts:
        parts.append(spans.days(notice.days))
    return f" {_('and')} ".join(parts)
