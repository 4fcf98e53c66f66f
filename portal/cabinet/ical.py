"""A contract's deadlines as an iCalendar file. It names no sums: calendar services keep copies."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from uuid import NAMESPACE_URL, uuid5

from django.utils.translation import gettext as _
from icalendar import Calendar, Event, vDuration

from billing.contracts.models import Contract, Supplier
from billing.obligations.duties import Obligation
from offers.hours import DAY

_REFRESH = timedelta(hours=6)


def written(
    contract: Contract, supplier: Supplier, linked: Iterable[tuple[Obligation, str]], *, at: datetime
) -> bytes:
    """An all-day event for each obligation and its address. One that moves or is done keeps its UID."""
    name = _("Electricity, account %s") % contract.account
    calendar = Calendar()
    calendar.add("prodid", "-//Kabinet//Deadlines//UK")
    calendar.add("version", "2.0")
    calendar.add("name", name)
    calendar.add("x-wr-calname", name)
    calendar.add("refresh-interval", vDuration(_REFRESH), parameters={"VALUE": "DURATION"})
    for obligation, url in linked:
        event = Event()
        event.add("uid", str(uuid5(NAMESPACE_URL, f"kabinet:{supplier.tax_id}:{obligation.key}")))
        event.add("dtstamp", at)
        event.add("dtstart", obligation.due_on)
        event.add("dtend", obligation.due_on + DAY)
        event.add("summary", f"✓ {obligation.title}" if obligation.is_done else obligation.title)
        event.add("description", f"{supplier.name}\n{name}\n{url}")
        event.add("url", url)
        event.add("transp", "TRANSPARENT")
        calendar.add_component(event)
    return bytes(calendar.to_ical())
