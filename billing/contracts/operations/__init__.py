from billing.contracts.operations.drafts import ContractDraft, ContractError, SiteDraft
from billing.contracts.operations.offers import UnknownFallbackError, publish_offer, publish_offers
from billing.contracts.operations.overlaps import OverlapError, check_overlaps
from billing.contracts.operations.parties import add_system_operators, save_supplier
from billing.contracts.operations.registration import register_contracts

__all__ = [
    "ContractDraft",
    "ContractError",
    "OverlapError",
    "SiteDraft",
    "UnknownFallbackError",
    "add_system_operators",
    "check_overlaps",
    "publish_offer",
    "publish_offers",
    "register_contracts",
    "save_supplier",
]
