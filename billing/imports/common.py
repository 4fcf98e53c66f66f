"""Columns and checks that several kinds of import have."""

from collections.abc import Hashable, Iterable, Iterator
from typing import Generic, TypeVar

from django.utils.translation import gettext as _

from billing.contracts.models import Site
from billing.core import formats
from billing.core.changes import chunks
from billing.tables.columns import Choice, Column
from billing.tables.rows import Row
from offers.hours import Month
from offers.pricing import TradeZone

K = TypeVar("K", bound=Hashable)
V = TypeVar("V")

EIC = Column("eic", "EIC-код|код EIC|EIC code|ЕІС-код точки обліку|EIC-код об’єкта|точка обліку|ЕИС|ЕИС-код")
NAME = Column("name", "назва|найменування|споживач|постачальник|ПІБ|назва або ПІБ|назва споживача")
TAX_ID = Column("tax_id", "ЄДРПОУ|код ЄДРПОУ|РНОКПП|ЄДРПОУ/РНОКПП|ЄДРПОУ або РНОКПП|податковий номер")
ADDRESS = Column("address", "адреса|адреса об’єкта")
PHONE = Column("phone", "телефон|номер телефону")
EMAIL = Column("email", "електронна пошта|ел. пошта|пошта")
DSO = Column("dso", "ОСР|код ОСР|ЄДРПОУ ОСР|оператор системи|оператор системи розподілу")
VOLTAGE_CLASS = Column("voltage_class", "клас напруги|клас")
TRADE_ZONE = Column("trade_zone", "торгова зона")

voltage_class = Choice({1: "1|I|1 клас|перший", 2: "2|II|2 клас|другий"})
trade_zone = Choice(
    {
        TradeZone.IPS: "ips|ОЕС|ОЕС України",
        TradeZone.BURSHTYN: "burshtyn|Бурштин|БуОС|Бурштинський острів|острів Бурштинської ТЕС",
    }
)


class Unique(Generic[K, V]):
    """A value for each key. A row may repeat an earlier one, but not contradict it."""

    def __init__(self) -> None:
        self.values: dict[K, V] = {}
        self.rows: dict[K, int] = {}

    def put(self, key: K, value: V, row: Row, column: Column) -> None:
        first = self.rows.setdefault(key, row.number)
        if self.values.setdefault(key, value) != value:
            row.refuse(column, _("Row %d gives another value for the same thing. Keep one of them.") % first)


def require_month(row: Row, column: Column, found: Month, wanted: Month | None) -> None:
    if wanted and wanted != found:
        row.refuse(column, outside(wanted))


def outside(month: Month) -> str:
    return _("This is outside the month being imported, %s.") % formats.month_name(month)


def unknown_sites(eics: Iterable[str]) -> Iterator[str]:
    """A warning for each EIC that no contract has."""
    for chunk in chunks(sorted(set(eics))):
        known = set(Site.objects.filter(eic__in=chunk).values_list("eic", flat=True))
        for eic in chunk:
            if eic not in known:
                yield _("No contract has the EIC %s yet. Its data is kept for when one does.") % eic
