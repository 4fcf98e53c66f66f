from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.models import Contract, OfferVersion
from billing.contracts.operations import publish_offer
from billing.contracts.queries import OfferBook, offers_between
from billing.core import formats
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.lifecycle.models import Event
from billing.lifecycle.operations import daily, steps
from billing.lifecycle.operations.steps import DateError
from billing.market.queries import calendar
from offers import contract_dates
from offers.hours import DAY
from offers.terms import Terms


@transaction.atomic
def announce_terms(terms: Terms, *, effective_from: date, on: date, author: Any = None) -> OfferVersion:
    """Publish terms as `publish_offer` does, and tell the offer's consumers.

    If it has any, raises `DateError` for a day that gives less notice than their present terms promise.
    """
    lock("contracts")
    before = OfferBook()
    version = publish_offer(terms, effective_from=effective_from)
    consumers = _on_offer(version.offer_id, since=min(on, effective_from))
    if version.pk not in before.by_id and consumers.exists():
        promised = before.version_on(version.offer_id, on) or before.version_on(
            version.offer_id, effective_from
        )
        if promised:
            earliest = contract_dates.earliest_new_terms(
                promised.terms.lifecycle, announced_on=on, calendar=calendar()
            )
            if effective_from < earliest:
                raise DateError(
                    _("This offer has consumers, so new terms can take effect on %s at the earliest.")
                    % formats.day(earliest)
                )
    daily.announce(consumers, on=on, author=author)
    return version


def _on_offer(offer_id: int, *, since: date) -> QuerySet[Contract]:
    """The contracts that are on the offer on that day or will be later."""
    choices = offers_between(since).filter(offer=offer_id)
    return Contract.objects.filter(Q(ends_on=None) | Q(ends_on__gte=since), pk__in=choices.values("contract"))


@transaction.atomic
def refuse_terms(contract: Contract, *, on: date, author: Any) -> Event:
    """End the contract on the day before announced terms take effect, with no notice period and no fine."""
    standing = steps.running(contract, on)
    if (new := standing.new_terms) is None:
        raise RefusedError(_("There are no new terms to refuse."))
    return steps.end(
        standing,
        Event.Kind.TERMS_REFUSED,
        author,
        last_day=new.starts_on - DAY,
        version=new.announcement.version,
    )
