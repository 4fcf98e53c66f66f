from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import connection

from billing.documents.models import Document
from billing.ledger import operations as ledger
from billing.ledger.models import Posting
from billing.ledger.queries import balance
from billing.settlements import operations
from billing.settlements.models import Settlement
from billing.settlements.outcomes import Status
from tests import builders as make
from tests.builders import MARCH

pytestmark = pytest.mark.django_db(transaction=True)


@pytest.fixture
def contracts(monkeypatch):
    monkeypatch.setattr(operations, "BATCH_SIZE", 2)
    contracts = [make.contract() for _ in range(8)]
    for month in (MARCH - 1, MARCH):
        make.prices(month)
        for contract in contracts:
            make.meter(contract, month)
    return contracts


def at_once(*jobs):
    start = Barrier(len(jobs))

    def run(job):
        try:
            start.wait()
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


def numbers():
    return sorted(Document.objects.values_list("number", flat=True))


def gapless(count):
    return [f"{series}-2026-{number:06}" for series in "AR" for number in range(1, count + 1)]


def test_three_closes_at_once_issue_each_bill_once(contracts):
    reports = at_once(make.close, make.close, make.close)

    assert sum(report.counts[Status.ISSUED] for report in reports) == Settlement.objects.count() == 8
    assert numbers() == gapless(8)
    assert {balance(contract.pk).supply for contract in contracts} == {695_448}


def test_closes_of_different_contracts_and_months_at_once_share_the_numbers(contracts):
    accounts = [contract.account for contract in contracts]

    at_once(
        lambda: make.close(accounts=accounts[:4]),
        lambda: make.close(accounts=accounts[4:]),
        lambda: make.close(MARCH - 1),
    )

    assert numbers() == gapless(16)


def test_a_close_that_dies_leaves_whole_batches_and_the_next_one_finishes_without_a_gap(
    contracts, monkeypatch
):
    post = ledger.enter

    def die_in_the_second_batch(postings):
        if Posting.objects.exists():
            raise KeyboardInterrupt
        post(postings)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        patch.setattr(ledger, "enter", die_in_the_second_batch)
        make.close()

    assert numbers() == gapless(2)
    assert make.close().counts == {Status.UNCHANGED: 2, Status.ISSUED: 6}
    assert numbers() == gapless(8)
