"""Warnings for a list of contracts that changes what has already been billed."""

from collections.abc import Iterator, Sequence
from datetime import date

from django.db.models import Max, Min
from django.utils.translation import gettext as _

from billing.contracts.models import Contract
from billing.contracts.operations import ContractDraft
from billing.core import formats
from billing.core.changes import chunks
from offers.hours import Month

_SITE_PARTICULARS = ("dso", "voltage_class", "group", "contracted_kw", "installed_kw", "export_kw", "zones")


def doubts(drafts: Sequence[ContractDraft]) -> Iterator[str]:
    """Call it before the drafts are stored."""
    for chunk in chunks(drafts):
        by_account = {draft.account: draft for draft in chunk}
        billed = (
            Contract.objects.filter(account__in=by_account, settlements__isnull=False)
            .annotate(first=Min("settlements__month"), last=Max("settlements__month"))
            .select_related("consumer")
            .prefetch_related("sites")
            .order_by("account")
        )
        for contract in billed:
            yield from _doubts(by_account[contract.account], contract, contract.first, contract.last)


def _doubts(draft: ContractDraft, contract: Contract, first: Month, last: Month) -> Iterator[str]:
    facts = {"account": draft.account, "first": formats.month_name(first), "last": formats.month_name(last)}
    if draft.tax_id and contract.consumer.tax_id not in ("", draft.tax_id):
        yield (
            _(
                "Account %(account)s has been billed, and now has another tax number. "
                "Check the account number."
            )
            % facts
        )

    def billed_days(starts_on: date, ends_on: date | None) -> tuple[date, date] | None:
        days = max(starts_on, first.first_day), min(ends_on or date.max, last.last_day)
        return days if days[0] <= days[1] else None

    stored = {site.eic: site for site in contract.sites.all()}
    moves_term = False
    changes_particulars = (draft.vat_payer, draft.set_off) != (contract.consumer.vat_payer, contract.set_off)
    for new in draft.sites:
        old = stored.get(new.eic)
        ends_on = new.ends_on if new.ends_on or "ends_on" in new.cleared or not old else old.ends_on
        moves_term |= billed_days(new.starts_on, ends_on) != (old and billed_days(old.starts_on, old.ends_on))
        changes_particulars |= bool(old) and any(
            getattr(new, key) != getattr(old, key) for key in _SITE_PARTICULARS
        )
    if moves_term:
        yield (
            _(
                "Account %(account)s is billed from %(first)s to %(last)s, and its sites or days "
                "of supply in that time have changed. Closing those months again will correct the bills."
            )
            % facts
        )
    if changes_particulars:
        yield (
            _(
                "Account %(account)s has new particulars. Months up to %(last)s keep the old ones, "
                "unless they are closed again with --reread-contracts."
            )
            % facts
        )
