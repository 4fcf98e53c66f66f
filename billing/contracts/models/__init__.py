from billing.contracts.models.access import Invitation, Membership
from billing.contracts.models.contracts import Consumer, Contract, ContractOffer, NonHouseholdUse, Site
from billing.contracts.models.offers import Offer, OfferVersion
from billing.contracts.models.parties import Supplier, SystemOperator

__all__ = [
    "Consumer",
    "Contract",
    "ContractOffer",
    "Invitation",
    "Membership",
    "NonHouseholdUse",
    "Offer",
    "OfferVersion",
    "Site",
    "Supplier",
    "SystemOperator",
]
