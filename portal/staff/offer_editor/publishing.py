"""From the editor to a published version, or to a file."""

from datetime import date
from typing import Any

import tomli_w
from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import OfferVersion
from billing.contracts.queries import OfferBook
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.lifecycle.operations import announce_terms
from billing.market.queries import calendar
from offers.contract_dates import earliest_new_terms
from offers.terms import Terms


def latest_version(code: str) -> OfferVersion | None:
    return OfferVersion.objects.filter(offer__code=code).order_by("version").last()


def earliest_day(revised: OfferVersion, *, on: date) -> date:
    """The first day for new terms that gives the offer's consumers the notice that they are promised."""
    promised = OfferBook().version_on(revised.offer_id, on) or revised
    return earliest_new_terms(promised.terms.lifecycle, announced_on=on, calendar=calendar())


@transaction.atomic
def publish(
    terms: Terms, *, revised: OfferVersion | None, effective_from: date, on: date, author: Any
) -> OfferVersion:
    """Announces the version that follows `revised`, or a new offer. A repeat returns the same version.

    Refuses to replace a version that the author has not seen.
    """
    lock("contracts")
    latest = latest_version(terms.code)
    if latest and latest != revised:
        if (latest.terms, latest.effective_from) == (terms, effective_from):
            return latest
        raise RefusedError(
            _("Version %(number)d of “%(code)s” is already published. Start a new version from it.")
            % {"number": latest.version, "code": terms.code}
        )
    version = announce_terms(terms, effective_from=effective_from, on=on, author=author)
    if revised and version.version <= revised.version:
        raise RefusedError(_("The same terms are already in force on that day: there is nothing to publish."))
    return version


def as_toml(terms: Terms) -> str:
    """A file for the `publish_offer` command."""
    return tomli_w.dumps(terms.model_dump(exclude_defaults=True))
