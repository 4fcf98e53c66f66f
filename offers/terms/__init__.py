"""The closed vocabulary in which an offer is written. `Terms` is the whole of one offer."""

from typing import Literal, Self

from pydantic import model_validator

from offers.terms.base import Code, ConsumerKind, Group, Term, Text
from offers.terms.deadlines import Documents, Due, Late, Payment, Volumes
from offers.terms.joining import Criteria, Lifecycle
from offers.terms.prices import Advance, Base, Export, Formula, Imbalance, Price, Supply, Zone, ZoneName

__all__ = [
    "Advance",
    "Base",
    "ConsumerKind",
    "Criteria",
    "Documents",
    "Due",
    "Export",
    "Formula",
    "Group",
    "Imbalance",
    "Late",
    "Lifecycle",
    "Payment",
    "Price",
    "Supply",
    "Terms",
    "Text",
    "Volumes",
    "Zone",
    "ZoneName",
]


class Terms(Term):
    format: Literal[1] = 1
    code: Code
    name: Text
    summary: Text
    #: Where the terms were taken from.
    source: str = ""
    criteria: Criteria = Criteria()
    supply: Supply
    export: Export | None = None
    imbalance: Imbalance | None = None
    advance: Advance | None = None
    payment: Payment
    documents: Documents = Documents()
    volumes: Volumes = Volumes()
    late: Late
    lifecycle: Lifecycle

    @property
    def prices(self) -> list[Price]:
        """Every price that a month's bill may use."""
        prices = [self.supply.energy, self.supply.margin, self.supply.non_household]
        if self.export:
            prices += [self.export.price, self.export.above_limit]
        return [price for price in prices if price]

    @model_validator(mode="after")
    def _zones_are_known(self) -> Self:
        if not self.supply.zone_plans and any(price.is_zoned for price in self.prices):
            raise ValueError("a zoned price needs supply.zone_plans")
        return self

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        if self.lifecycle.fallback == self.code:
            raise ValueError("an offer cannot be its own fallback")
        if self.export and self.export.forecast_accuracy and not self.volumes.forecast:
            raise ValueError("export.forecast_accuracy needs volumes.forecast")
        if self.payment.distribution and self.supply.distribution != "own_invoice":
            raise ValueError("payment.distribution needs supply.distribution = 'own_invoice'")
        if self.lifecycle.fines and not self.advance:
            raise ValueError("fines are valued like an advance, so lifecycle.fines needs advance")
        return self
