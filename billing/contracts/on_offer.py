"""The offers that a consumer can choose today."""

from dataclasses import dataclass
from datetime import date

from billing.contracts import criteria
from billing.contracts.models import Offer, OfferVersion
from billing.contracts.queries import OfferBook
from offers.eligibility import Applicant, unmet
from offers.terms import Terms


@dataclass(frozen=True)
class OpenOffer:
    version: OfferVersion
    #: The announced version that will replace it first.
    coming: OfferVersion | None

    @property
    def terms(self) -> Terms:
        return self.version.terms

    def obstacles(self, applicant: Applicant) -> list[str]:
        """Why the offer does not fit, in words. Empty if nothing known stands in the way."""
        found = unmet(self.terms.criteria, applicant, export=self.terms.export)
        return [criteria.explain(each, self.terms) for each in found]


def open_offers(book: OfferBook, *, on: date) -> list[OpenOffer]:
    """Those open to new consumers whose terms have taken effect and have not run out."""
    found = []
    announced = sorted({each.effective_from for each in book.by_id.values() if each.effective_from > on})
    for offer_id in Offer.objects.filter(is_open=True).values_list("pk", flat=True):
        version = book.version_on(offer_id, on)
        if version is not None and (version.terms.lifecycle.ends_on or on) >= on:
            later = (book.version_on(offer_id, day) for day in announced)
            found.append(OpenOffer(version, next((each for each in later if each is not version), None)))
    return found
