from dataclasses import replace
from fractions import Fraction
from math import trunc

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from offers import catalogue
from offers.pricing import Held, LineKind, calculate, explain
from offers.pricing.tariff import ChargeKey
from offers.units import WH_PER_MWH, round_each, round_half_up
from tests.offers import reference, scenarios

TOTALS = [
    "import_wh",
    "export_wh",
    "import_net",
    "import_vat",
    "export_net",
    "export_vat",
    "withheld",
    "balance",
]
PRICED_BY = ["first", "last", "dso", "voltage_class", "trade_zone", "zones", "non_household"]


def bill_of(result):
    return result.bill if isinstance(result, Held) else result


def figures(result):
    bill = bill_of(result)
    return {
        "lines": {
            (line.eic, line.kind, line.invoice, line.zone, line.with_vat): line.amount for line in bill.lines
        },
        **{name: getattr(bill, name) for name in TOTALS},
        "holds": {cause.reason for cause in result.causes} if isinstance(result, Held) else set(),
    }


@pytest.mark.parametrize("code", catalogue.load())
@settings(max_examples=12)
@given(data=st.data(), world=scenarios.worlds())
def test_a_catalogue_offer_bills_as_the_reference_does(code, data, world):
    contract = data.draw(scenarios.contracts(world, st.just(catalogue.load()[code])))
    (result,) = calculate([contract], scenarios.market_of(world))
    assert figures(result) == reference.bill(world, contract)


@settings(max_examples=20)
@given(data=st.data(), world=scenarios.worlds())
def test_any_prices_in_the_vocabulary_bill_as_the_reference_does(data, world):
    offers = scenarios.made_up_offers()
    contract = data.draw(scenarios.contracts(world, offers, offers, most_sites=1))
    (result,) = calculate([contract], scenarios.market_of(world))
    assert figures(result) == reference.bill(world, contract, reference.generic_deal)


@settings(max_examples=15)
@given(data=st.data(), world=scenarios.worlds(), random=st.randoms(use_true_random=True))
def test_the_order_and_grouping_of_a_batch_change_no_bill(data, world, random):
    drawn = data.draw(st.lists(scenarios.contracts(world), min_size=2, max_size=3))
    # Each contract gets twins that share its prices but have the others' volumes and powers.
    donors = [site for contract in drawn for site in contract.sites]
    contracts = drawn + [
        replace(contract, sites=[replace(donor, **{name: getattr(model, name) for name in PRICED_BY})])
        for contract in drawn
        for model in contract.sites[:1]
        for donor in donors
    ]
    # And twins that differ from it in nothing but the system operator.
    contracts += [
        replace(contract, sites=[replace(contract.sites[0], dso=dso, voltage_class=voltage_class)])
        for contract in drawn
        for dso, voltage_class in scenarios.OPERATORS
    ]
    alone = [calculate([contract], scenarios.market_of(world))[0] for contract in contracts]
    order = random.choices(range(len(contracts)), k=400)
    together = calculate([contracts[position] for position in order], scenarios.market_of(world))
    assert together == [alone[position] for position in order]


@settings(max_examples=25)
@given(data=st.data(), world=scenarios.worlds(), preliminary=st.booleans())
def test_the_explained_hours_add_up_to_each_line(data, world, preliminary):
    offers = scenarios.offers | scenarios.offers | scenarios.made_up_offers()
    contract = data.draw(scenarios.contracts(world, offers, most_sites=1))
    market = scenarios.market_of(world)
    (result,) = bill_of(calculate([contract], market, preliminary=preliminary)[0]).sites

    hours = explain(contract.periods, contract.sites[0], market, preliminary=preliminary)

    assert {key: sum(amounts) for key, amounts in hours.amounts.items()} == {
        ChargeKey(line.kind, line.invoice, line.zone, line.with_vat): line.amount
        for line in result.lines
        if line.kind is not LineKind.EXPORT
    }
    assert sum(hours.export_amount) == sum(
        line.amount for line in result.lines if line.kind is LineKind.EXPORT
    )
    assert sum(hours.imported) == result.import_wh
    assert sum(line.wh for line in result.lines if line.kind is LineKind.ENERGY) == result.import_wh
    assert sum(hours.exported) == result.export_wh
    assert sum(hours.above_limit) == result.above_limit_wh


@given(numerators=st.lists(st.integers()), denominator=st.integers(min_value=1))
@example(numerators=[-15, -14, -5, -4, 4, 5, 14, 15], denominator=10)
def test_halves_are_rounded_away_from_zero(numerators, denominator):
    exact = [Fraction(each, denominator) for each in numerators]
    expected = [trunc(each + Fraction(1 if each > 0 else -1, 2)) for each in exact]
    assert [round_half_up(each, denominator) for each in numerators] == expected
    assert round_each(numerators, denominator) == expected


@settings(max_examples=20)
@given(data=st.data(), world=scenarios.worlds())
def test_a_lines_flat_price_times_its_volume_is_its_sum(data, world):
    offers = scenarios.made_up_offers() | st.sampled_from(list(catalogue.load().values()))
    (result,) = calculate([data.draw(scenarios.contracts(world, offers, offers))], scenarios.market_of(world))
    for line in bill_of(result).lines:
        if line.flat_price is not None:
            # The sum and the price are each rounded, and so is a zone's share of a monthly volume.
            room = WH_PER_MWH + line.wh + 2 * line.flat_price
            assert 2 * abs(line.wh * line.flat_price - line.amount * WH_PER_MWH) <= room
