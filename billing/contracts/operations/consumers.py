"""Finding the consumer of each contract that is being registered."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import Count, Q

from billing.contracts.models import Consumer, Contract
from billing.contracts.operations.drafts import ContractDraft
from billing.contracts.operations.edits import Edits, given
from billing.core.changes import chunks

_IDENTITY = ("tax_id", "name", "kind", "vat_payer")
_FIELDS = (*_IDENTITY, "passport", "address", "signer_position", "signer_name")


class Consumers:
    """The stored consumers that some drafts may mean, and the edits that those drafts make."""

    def __init__(self, drafts: Sequence[ContractDraft], contracts: Sequence[Contract]) -> None:
        self.edits = Edits(Consumer)
        self._by_pk: dict[int, Consumer] = {}
        self._by_identity: dict[tuple[object, ...], list[Consumer]] = defaultdict(list)
        # By `id()`, since a row that is not yet saved has no hash.
        self._contracts: Counter[int] = Counter()

        counted = Consumer.objects.annotate(contract_count=Count("contracts")).order_by("pk")
        wanted = [Q(pk__in=pks) for pks in chunks({each.consumer_id for each in contracts})]
        wanted += [Q(tax_id__in=codes) for codes in chunks({each.tax_id for each in drafts if each.tax_id})]
        for condition in wanted:
            for consumer in counted.filter(condition):
                if consumer.pk not in self._by_pk:
                    self._by_pk[consumer.pk] = consumer
                    self._contracts[id(consumer)] = consumer.contract_count
                    self._index(consumer)

    def of(self, draft: ContractDraft, contract: Contract | None) -> tuple[Consumer, bool]:
        """The consumer that the draft describes, and whether that differs from the stored `contract`'s.

        A consumer that other contracts share is never rewritten: the contract gets another.
        """
        current = self._by_pk[contract.consumer_id] if contract else None
        wanted = given(current, _FIELDS) if current else {"tax_id": "", "vat_payer": False}
        wanted |= given(draft, _FIELDS)
        if current and _agrees(current, wanted):
            return current, False

        # With no tax number, one name does not make one person.
        may_share = wanted["tax_id"] and not draft.new_consumer
        alike = self._by_identity[tuple(wanted[name] for name in _IDENTITY)] if may_share else []
        consumer = next((each for each in alike if _agrees(each, wanted)), None)
        if consumer is None:
            if current and self._contracts[id(current)] == 1:
                self.edits.change(consumer := current, wanted)
            else:
                consumer = self.edits.add(**wanted)
            self._index(consumer)
        self._contracts[id(consumer)] += 1
        if current:
            self._contracts[id(current)] -= 1
        return consumer, True

    def _index(self, consumer: Consumer) -> None:
        self._by_identity[tuple(getattr(consumer, name) for name in _IDENTITY)].append(consumer)


def _agrees(consumer: Consumer, wanted: Mapping[str, Any]) -> bool:
    return all(getattr(consumer, name) == value for name, value in wanted.items())
