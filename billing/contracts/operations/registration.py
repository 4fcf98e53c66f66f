from collections import defaultdict
from collections.abc import Sequence
from dataclasses import fields
from datetime import date

from django.db import transaction
from django.utils.translation import gettext as _

from billing.contracts.models import Contract, ContractOffer, Offer, Site
from billing.contracts.operations.consumers import Consumers
from billing.contracts.operations.drafts import ContractDraft, ContractError, SiteDraft
from billing.contracts.operations.edits import Edits, given
from billing.contracts.operations.overlaps import check_overlaps
from billing.core.changes import Changes, chunks
from billing.core.locks import lock

_SITE_FIELDS = [field.name for field in fields(SiteDraft) if field.name != "cleared"]


@transaction.atomic
def register_contracts(drafts: Sequence[ContractDraft]) -> Changes:
    """Create or update contracts by account number, and their sites by EIC. Counts contracts.

    Sites that a draft does not mention stay as they are, and a contract's term spans all its sites.
    Raises `ContractError`, and then stores nothing.
    """
    lock("contracts")
    registration = _Registration(drafts)
    changes = sum((registration.apply(draft) for draft in drafts), Changes())
    registration.save()
    return changes


class _Registration:
    def __init__(self, drafts: Sequence[ContractDraft]) -> None:
        self._offer_ids = dict(Offer.objects.values_list("code", "pk"))
        self._stored: dict[str, Contract] = {}
        self._stored_sites: dict[int, list[Site]] = defaultdict(list)
        self._stored_offers: dict[int, list[ContractOffer]] = defaultdict(list)
        for accounts in chunks(draft.account for draft in drafts):
            contracts = {each.pk: each for each in Contract.objects.filter(account__in=accounts)}
            self._stored.update((each.account, each) for each in contracts.values())
            for site in Site.objects.filter(contract__in=list(contracts)):
                site.contract = contracts[site.contract_id]
                self._stored_sites[site.contract_id].append(site)
            for choice in ContractOffer.objects.filter(contract__in=list(contracts)).order_by("starts_on"):
                self._stored_offers[choice.contract_id].append(choice)

        self._seen: set[str] = set()
        self._consumers = Consumers(drafts, list(self._stored.values()))
        self._contracts = Edits(Contract)
        self._sites = Edits(Site)
        self._offers = Edits(ContractOffer)

    def apply(self, draft: ContractDraft) -> Changes:
        stored = self._stored.get(draft.account)
        self._check(draft, is_new=stored is None)
        consumer, differs = self._consumers.of(draft, stored)
        contract = stored or self._contracts.add(account=draft.account)
        details = given(draft, ("set_off", "email", "phone", "payout_iban"))
        if "email" in details:
            details["email"] = details["email"].strip().lower()
        if consumer.pk is None or consumer.pk != contract.consumer_id:
            self._contracts.point(contract, "consumer", consumer)
        differs |= self._contracts.change(contract, details)
        differs |= self._apply_sites(draft, contract)
        differs |= self._apply_offer(draft, contract)
        return Changes.of_one(existed=stored is not None, differs=differs)

    def save(self) -> None:
        check_overlaps(self._sites.rows)
        self._consumers.edits.save()
        self._contracts.save()
        self._offers.save()
        # The database allows an EIC one open site, so a move ends the old one first.
        self._sites.save(first=lambda site: site.ends_on is not None)

    def _check(self, draft: ContractDraft, *, is_new: bool) -> None:
        if draft.account in self._seen:
            raise _refusal(_("Contract %(account)s is given twice."), draft)
        self._seen.add(draft.account)
        if draft.offer not in self._offer_ids:
            raise _refusal(_("Contract %(account)s: the offer “%(offer)s” is not published."), draft)
        if is_new and not draft.sites:
            raise _refusal(_("Contract %(account)s has no site."), draft)

    def _apply_sites(self, draft: ContractDraft, contract: Contract) -> bool:
        sites = {site.eic: site for site in self._stored_sites.get(contract.pk, ())}
        mentioned = set()
        differs = False
        for each in draft.sites:
            if each.eic in mentioned:
                raise _refusal(_("Contract %(account)s lists the site %(eic)s twice."), draft, each.eic)
            mentioned.add(each.eic)
            values = dict.fromkeys(each.cleared) | given(each, _SITE_FIELDS)
            if site := sites.get(each.eic):
                differs |= self._sites.change(site, values)
            else:
                site = sites[each.eic] = self._sites.add(contract=contract, **values)
                differs = True
            if site.ends_on is not None and site.ends_on < site.starts_on:
                message = _("Contract %(account)s: the site %(eic)s would end before it starts.")
                raise _refusal(message, draft, each.eic)
        if not sites:
            return differs
        last = max(site.ends_on or date.max for site in sites.values())
        term = {
            "starts_on": min(site.starts_on for site in sites.values()),
            "ends_on": None if last == date.max else last,
        }
        return self._contracts.change(contract, term) or differs

    def _apply_offer(self, draft: ContractDraft, contract: Contract) -> bool:
        offer_id = self._offer_ids[draft.offer]
        if not (choices := self._stored_offers.get(contract.pk)):
            self._offers.add(contract=contract, offer_id=offer_id, starts_on=contract.starts_on)
            return True

        while len(choices) > 1 and choices[1].starts_on <= contract.starts_on:
            choices.pop(0).delete()
        differs = self._offers.change(choices[0], {"starts_on": contract.starts_on})

        if draft.offer_from is None:
            # An older list of contracts may name an offer that the contract has since left.
            if any(choice.offer_id == offer_id for choice in choices):
                return differs
            message = _(
                "Contract %(account)s is on another offer. "
                "Give the day from which “%(offer)s” applies (offer_from)."
            )
            raise _refusal(message, draft)

        day = max(draft.offer_from, contract.starts_on)
        in_force = next(choice for choice in reversed(choices) if choice.starts_on <= day)
        if in_force.offer_id == offer_id:
            return differs
        if in_force.starts_on == day:
            self._offers.change(in_force, {"offer_id": offer_id})
        else:
            self._offers.add(contract=contract, offer_id=offer_id, starts_on=day)
        return True


def _refusal(message: str, draft: ContractDraft, eic: str = "") -> ContractError:
    return ContractError(
        message % {"account": draft.account, "offer": draft.offer, "eic": eic}, account=draft.account, eic=eic
    )
