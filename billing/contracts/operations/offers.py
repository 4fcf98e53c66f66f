from collections.abc import Sequence
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Offer, OfferVersion
from billing.core.errors import RefusedError
from billing.core.locks import lock
from offers.terms import Terms


class UnknownFallbackError(RefusedError):
    pass


def publish_offer(terms: Terms, *, effective_from: date) -> OfferVersion:
    """Publish a new offer, or a new version of the one with that code.

    If the version in force on that day already says the same, it is returned and nothing is added.
    """
    return publish_offers([terms], effective_from=effective_from)[0]


@transaction.atomic
def publish_offers(offers: Sequence[Terms], *, effective_from: date) -> list[OfferVersion]:
    """As `publish_offer`, for offers that may name each other as their fallback."""
    lock("offers")
    known = {*Offer.objects.values_list("code", flat=True), *(terms.code for terms in offers)}
    for terms in offers:
        fallback = terms.lifecycle.fallback
        if fallback is not None and fallback not in known - {terms.code}:
            raise UnknownFallbackError(
                _("The offer “%(code)s” falls back to “%(fallback)s”, which must be another published offer.")
                % {"code": terms.code, "fallback": fallback}
            )
    return [_publish(terms, effective_from) for terms in offers]


def _publish(terms: Terms, effective_from: date) -> OfferVersion:
    offer, _created = Offer.objects.get_or_create(code=terms.code)
    in_force = offer.versions.filter(effective_from__lte=effective_from).order_by("version").last()
    if in_force is not None and in_force.terms == terms:
        return in_force
    return offer.versions.create(
        version=offer.versions.count() + 1, effective_from=effective_from, terms_json=terms.model_dump_json()
    )
