"""Import far above a site's own history, which is more often a wrong unit or reading than a real bill."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from billing.documents.content import Supplied
from billing.settlements import queries
from billing.settlements.basis import Basis
from billing.settlements.models import Settlement
from billing.settlements.statement import Statement
from offers.hours import Month
from offers.pricing import Cause, HoldReason, LineKind

#: Fewer billed months are not a history.
LEAST_MONTHS = 3
#: A smaller excess over the highest month is not worth a late bill.
MATERIAL_WH = 500_000


class Draft(NamedTuple):
    """A month about to be issued."""

    basis: Basis
    statement: Statement
    #: What it corrects.
    before: Statement | None


class _Use(NamedTuple):
    wh: int
    days: int


def unusual(drafts: Mapping[int, Draft], month: Month, *, multiple: int) -> dict[int, tuple[Cause, ...]]:
    """By contract: its sites whose import is over `multiple` times their highest month, pro rata to days.

    A correction is looked at only where it raises a site's import.
    """
    suspects = {
        (contract_id, eic): use
        for contract_id, draft in drafts.items()
        if HoldReason.UNUSUAL not in draft.basis.released
        for eic, use in _uses(draft.basis, draft.statement.supplied)
        if use.wh >= MATERIAL_WH and not (draft.before and use.wh <= _imports(draft.before.supplied)[eic])
    }
    history: dict[tuple[int, str], list[int]] = defaultdict(list)
    billed = queries.settlements().select_related("act")
    # Last month alone clears nearly every site, so older acts are read for only a few.
    for rows in (billed.filter(month=month - 1), billed.filter(month__lt=month - 1)):
        for key, past in _billed_uses(rows.filter(contract__in={pk for pk, _eic in suspects})):
            if (now := suspects.get(key)) is None:
                continue
            history[key].append(usual := past.wh * now.days // past.days)
            if now.wh <= multiple * usual or now.wh - usual < MATERIAL_WH:
                del suspects[key]

    found: dict[int, tuple[Cause, ...]] = {}
    for (contract_id, eic), now in suspects.items():
        if len(earlier := history[contract_id, eic]) >= LEAST_MONTHS:
            cause = Cause(HoldReason.UNUSUAL, eic, wh=now.wh, highest_wh=max(earlier))
            found[contract_id] = (*found.get(contract_id, ()), cause)
    return found


def _billed_uses(settlements: Iterable[Settlement]) -> Iterator[tuple[tuple[int, str], _Use]]:
    for settlement in settlements:
        for eic, use in _uses(settlement.basis, settlement.content.supplied):
            yield (settlement.contract_id, eic), use


def _uses(basis: Basis, supplied: Iterable[Supplied]) -> list[tuple[str, _Use]]:
    imports = _imports(supplied)
    return [(site.eic, _Use(imports[site.eic], (site.last - site.first).days + 1)) for site in basis.sites]


def _imports(supplied: Iterable[Supplied]) -> Counter[str]:
    imports: Counter[str] = Counter()
    for part in supplied:
        for item in part.items:
            if item.kind is LineKind.ENERGY:
                imports[item.eic] += item.wh
    return imports
