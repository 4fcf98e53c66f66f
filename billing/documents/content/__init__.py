"""What a document says, frozen at issue and stored as JSON. Money is in kopecks and energy in Wh.

Stored content must stay readable: a new field needs a default, and none is renamed or removed.
"""

from importlib import import_module
from pkgutil import iter_modules

from billing.documents.content.advances import AdvanceContent, AdvanceItem
from billing.documents.content.base import (
    ConsumerDetails,
    Content,
    ContractDetails,
    Frozen,
    Heading,
    Reference,
    SiteDetails,
    SupplierDetails,
    read_content,
)
from billing.documents.content.debts import DebtInvoiceContent, UnpaidItem
from billing.documents.content.months import (
    ActContent,
    Bought,
    ExportItem,
    Figures,
    ImbalanceActContent,
    InvoiceContent,
    Item,
    MonthContent,
    Supplied,
    TariffShare,
)

__all__ = [
    "ActContent",
    "AdvanceContent",
    "AdvanceItem",
    "Bought",
    "ConsumerDetails",
    "Content",
    "ContractDetails",
    "DebtInvoiceContent",
    "ExportItem",
    "Figures",
    "Frozen",
    "Heading",
    "ImbalanceActContent",
    "InvoiceContent",
    "Item",
    "MonthContent",
    "Reference",
    "SiteDetails",
    "Supplied",
    "SupplierDetails",
    "TariffShare",
    "UnpaidItem",
    "read_content",
]

# A kind of content can be read once its module is loaded.
for _module in iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")
