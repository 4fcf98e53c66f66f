from datetime import date

from billing.contracts.models import Offer
from billing.settlements.trial import billed_months, try_terms
from offers import catalogue
from offers.pricing import RateKind
from tests import builders
from tests.builders import MARCH


def tried(code, on=None, **options):
    offer = Offer.objects.get(code=on) if on else None
    return try_terms(catalogue.load()[code], month=MARCH, offer=offer, **options)


def test_a_trial_uses_the_data_and_rates_that_were_billed_and_only_reads(db, django_assert_max_num_queries):
    contract = builders.contract("vimk-8")
    builders.settled(contract)
    builders.meter(contract, taken=9000)
    builders.rate(RateKind.TRANSMISSION, date(2026, 3, 1), 900)
    assert billed_months() == [MARCH]
    assert tried("vimk-8").difference == 0
    with django_assert_max_num_queries(12) as run:
        trial = tried("volyn-834", on="vimk-8")
    assert all(query["sql"].startswith("SELECT") for query in run.captured_queries)
    # 743 kWh with VAT, at 7.80 and at 10.70.
    assert (trial.billed, trial.supposed, trial.difference) == (6954_48, 9540_12, 2585_64)


def test_a_trial_is_bounded_keeps_to_the_offer_and_explains_its_holds(db, english):
    for code in ("vimk-8", "vimk-8", "volyn-834"):
        builders.settled(builders.contract(code))
    assert [row.contract.account for row in tried("mek-100", on="volyn-834").priced] == ["200003"]
    bounded = tried("mek-100", limit=2)
    assert (len(bounded.priced), bounded.untried) == (2, 1)
    held = tried("okko-4", on="volyn-834")
    assert (held.priced, held.billed, held.supposed) == ([], 0, 0)
    assert "has no declared volume" in held.held[0].reason
