"""Steps that the operations share. Each needs the caller's transaction."""

from datetime import date
from typing import Any

from django.utils.translation import gettext as _

from billing.contracts.models import Contract, Site
from billing.contracts.operations.edits import Edits
from billing.core import formats
from billing.core.errors import RefusedError
from billing.core.locks import lock
from billing.lifecycle.models import Event
from billing.lifecycle.queries import Standing


class EndedError(RefusedError):
    pass


class DateError(RefusedError):
    """The message names the day that would do."""


def locked(contract: Contract, on: date) -> Standing:
    """Wait for any other change or close of the contract, then read it again in place."""
    lock("contracts")
    return held(contract, on)


def held(contract: Contract, on: date) -> Standing:
    """As `locked`, for what leaves the contract as it is. The caller may hold the contract's lock already."""
    contract.refresh_from_db(from_queryset=Contract.objects.select_for_update(no_key=True))
    return Standing(contract, on)


def running(contract: Contract, on: date) -> Standing:
    """As `locked`, for a contract that must not have ended."""
    standing = locked(contract, on)
    if contract.ends_on and standing.has_ended:
        raise EndedError(_("The contract ended on %s.") % formats.day(contract.ends_on))
    return standing


def record(standing: Standing, kind: Event.Kind, author: Any, **fields: Any) -> Event:
    return standing.contract.events.create(kind=kind, recorded_on=standing.on, author=author, **fields)


class Endings:
    """Contracts and their sites cut short in memory, then saved together."""

    def __init__(self) -> None:
        self._contracts = Edits(Contract)
        self._sites = Edits(Site)

    def cut(self, contract: Contract, last_day: date) -> dict[str, Any]:
        """Returns the ends that were replaced, for the event's `details`."""
        sites = [site for site in contract.sites.all() if (site.ends_on or date.max) > last_day]
        replaced = {"contract": contract.ends_on, "sites": {site.eic: site.ends_on for site in sites}}
        self._contracts.change(contract, {"ends_on": last_day})
        for site in sites:
            self._sites.change(site, {"ends_on": last_day})
        return replaced

    def save(self) -> None:
        self._contracts.save()
        self._sites.save()


def last_start(contract: Contract) -> date:
    """No site can end before it starts, so neither can the contract before this day."""
    return max([contract.starts_on, *(site.starts_on for site in contract.sites.all())])


def end(standing: Standing, kind: Event.Kind, author: Any, *, last_day: date, **fields: Any) -> Event:
    """End the contract and its sites."""
    contract = standing.contract
    if contract.ends_on and contract.ends_on <= last_day:
        raise DateError(_("The contract already ends on %s.") % formats.day(contract.ends_on))
    if last_day < (first := last_start(contract)):
        raise DateError(_("Supply starts on %s, and cannot end before that.") % formats.day(first))
    endings = Endings()
    replaced = endings.cut(contract, last_day)
    endings.save()
    return record(standing, kind, author, effective_on=last_day, details=replaced, **fields)
