from collections.abc import Callable
from datetime import date

from django.utils.translation import gettext as _

from billing.core import formats
from billing.imports.common import Unique
from billing.imports.reports import Report, Upload
from billing.market import models
from billing.market.operations import store_emergencies
from billing.tables.columns import Column, Layout
from offers.pricing import Emergency

ANNOUNCED = Column("announced", "оголошено|дата оголошення|початок|дата початку", is_date=True)
ENDED = Column("ended", "завершено|дата завершення|закінчено|дата закінчення|кінець", is_date=True)
LAYOUT = Layout((ANNOUNCED, ENDED), keys=(ANNOUNCED,))


def read(upload: Upload) -> Callable[[], Report]:
    table = upload.table(LAYOUT)
    ends: Unique[date, date | None] = Unique()
    for row in table:
        with row:
            announced_on, ended_on = row.day(ANNOUNCED), row.optional(ENDED, table.dates.day)
            if ended_on and ended_on < announced_on:
                row.refuse(ENDED, _("An emergency cannot end before it is announced."))
            ends.put(announced_on, ended_on, row, ENDED)
    table.finish()

    def store() -> Report:
        stored = dict(models.Emergency.objects.values_list("announced_on", "ended_on"))
        emergencies = [Emergency(day, end or stored.get(day)) for day, end in ends.values.items()]
        running = [
            _("The emergency announced on %s has no end, so it still runs.") % formats.day(each.announced_on)
            for each in emergencies
            if each.ended_on is None
        ]
        return Report(store_emergencies(emergencies), [*table.warnings, *running])

    return store
