from datetime import UTC, date, datetime, timedelta

import pytest

from billing.planning import volumes
from billing.planning import volumes_operations as operations
from billing.planning.outlook import Cost, Likely, Source, outlook
from billing.planning.volumes_metered import last_year
from billing.planning.volumes_operations import Entry, VolumesRefusedError
from billing.settlements.advances import issue_advances
from offers.hours import MISSING, Month
from tests import builders, logins
from tests.builders import MARCH

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]

APRIL, OCTOBER, NOVEMBER = Month(2026, 4), Month(2026, 10), Month(2026, 11)
MINUTE = timedelta(minutes=1)


def utc(month, day, hour=9):
    return datetime(2026, month, day, hour, tzinfo=UTC)


EARLY = utc(1, 5)


@pytest.fixture
def author(db):
    return logins.verified("author@example.com")


def plans(contract, month=APRIL):
    return volumes.contract_plans(contract, [month], at=EARLY)


def plan(contract, month=APRIL):
    return plans(contract, month)[0]


@pytest.fixture
def declare(author):
    def declare(contract, wh, at=EARLY, month=APRIL, sites=slice(None), single=True):
        entries = {each.key: Entry(wh, each.wh) for each in plans(contract, month)[sites]}
        return operations.declare(
            contract=contract, entries=entries, author=author, at=at, as_single_change=single
        )

    return declare


@pytest.fixture
def correct(author):
    def correct(contract, days, at=EARLY):
        own = plan(contract, Month.of(min(days)))
        entries = {(own.site.eic, day): Entry(wh, own.days.get(day)) for day, wh in days.items()}
        return operations.correct_days(contract=contract, entries=entries, author=author, at=at)

    return correct


@pytest.mark.parametrize(
    ("offer", "month", "closes_at", "words"),
    [
        ("okko-4", APRIL, utc(3, 15, 22), "day 15 of the month before.*15.Mar.2026, 24:00"),
        ("okko-4", NOVEMBER, utc(10, 15, 21), "15.Oct.2026, 24:00"),
        ("vimk-8", MARCH, utc(3, 25, 22), "day 25 of the month of supply"),
        ("vimk-8", OCTOBER, utc(10, 25, 22), "25.Oct.2026, 24:00"),
        ("de-self", APRIL, utc(4, 14, 21), "once by day 14"),
        ("mek-small", APRIL, utc(3, 31, 21), "until its supply starts"),
    ],
)
def test_a_month_changes_a_minute_before_its_deadline_and_not_after(declare, offer, month, closes_at, words):
    contract = builders.contract(offer)
    declare(contract, 100_000, month=month)
    with pytest.raises(VolumesRefusedError, match=words):
        declare(contract, 101_000, closes_at + MINUTE, month)
    declare(contract, 102_000, closes_at - MINUTE, month)
    assert [change.wh for change in plan(contract, month).history] == [100_000, 102_000]


@pytest.mark.parametrize(
    ("starts_on", "closes_at"), [(date(2025, 1, 1), utc(4, 1, 21)), (date(2026, 4, 20), utc(4, 20, 21))]
)
def test_a_month_never_declared_is_open_through_its_first_day_of_supply(declare, starts_on, closes_at):
    contract = builders.contract("okko-4", starts_on=starts_on)
    with pytest.raises(VolumesRefusedError, match="ask the supplier"):
        declare(contract, 100_000, closes_at + MINUTE)
    declare(contract, 100_000, closes_at - MINUTE)
    assert plan(contract).agreed_wh == 100_000


@pytest.mark.parametrize(
    ("day", "closes_at"),
    [
        (date(2026, 3, 31), utc(3, 28, 14)),
        (date(2026, 4, 1), utc(3, 29, 13)),
        (date(2026, 10, 27), utc(10, 24, 13)),
        (date(2026, 10, 28), utc(10, 25, 14)),
    ],
)
def test_a_day_closes_at_four_by_kyiv_clocks_across_the_clock_change(declare, correct, day, closes_at):
    contract = builders.contract("okko-4")
    declare(contract, 720_000, month=Month.of(day))
    with pytest.raises(VolumesRefusedError, match="2026, 16:00"):
        correct(contract, {day: 25_000}, closes_at + MINUTE)
    correct(contract, {day: 25_000}, closes_at - MINUTE)
    own = plan(contract, Month.of(day))
    assert (own.corrections, sum(own.days.values())) == ({day: 25_000}, own.wh)


def test_refinements_and_days_share_one_bound_which_an_import_moves(declare, correct):
    contract, day = builders.contract("okko-4"), APRIL.day(10)
    declare(contract, 3_000_000)
    declare(contract, 3_090_000)
    correct(contract, {day: 123_000})
    assert plan(contract).wh == 3_110_000
    correct(contract, {day: 163_000})
    assert plan(contract).wh == 3_150_000
    with pytest.raises(VolumesRefusedError, match=r"from 2,850.000 to 3,150.000 kWh.*3,150.001"):
        correct(contract, {APRIL.day(11): 103_001})
    with pytest.raises(VolumesRefusedError, match="within 5%"):
        declare(contract, 2_849_999)
    builders.declared(contract, APRIL, wh=6_000_000)
    assert (plan(contract).bounds, plan(contract).corrections) == ((5_700_000, 6_300_000), {})


def test_days_that_cancel_out_keep_the_imported_volume_as_agreed(correct):
    contract = builders.contract("okko-4")
    builders.declared(contract, APRIL, wh=3_000_000)
    correct(contract, {APRIL.day(4): 0, APRIL.day(6): 200_000})
    own = plan(contract)
    assert (own.wh, own.agreed_wh, own.days[APRIL.day(4)]) == (3_000_000, 3_000_000, 0)


def test_the_single_change_is_one_for_the_contract_and_starts_when_refinement_ends(declare):
    contract = builders.contract("de-self", sites=2)
    declare(contract, 100_000)
    declare(contract, 110_000, utc(3, 25, 22) - MINUTE)
    with pytest.raises(VolumesRefusedError, match="Confirm it"):
        declare(contract, 120_000, utc(3, 25, 22) + MINUTE, single=False)
    declare(contract, 120_000, utc(3, 25, 22) + MINUTE, sites=slice(1))
    with pytest.raises(VolumesRefusedError, match="has been used"):
        declare(contract, 120_000, utc(4, 2), sites=slice(1, 2))
    assert [change.kind for change in plan(contract).history] == ["first", "refinement", "single"]


def test_the_single_change_waits_for_overdue_debt_and_invoices_its_increase(declare):
    contract = builders.contract("de-self")
    assert declare(contract, 100_000).issued == []
    issue_advances(APRIL, on=date(2026, 3, 18))
    with pytest.raises(VolumesRefusedError, match=r"2,352.00 UAH is overdue"):
        declare(contract, 150_000, utc(4, 2))
    builders.payment(contract, 235_200, date(2026, 4, 2))
    [extra] = declare(contract, 150_000, utc(4, 3)).issued
    assert (extra.amount, extra.due_on) == (117_600, date(2026, 4, 14))


def test_a_decrease_reissues_the_advance(declare):
    contract = builders.contract("de-self")
    declare(contract, 100_000)
    issue_advances(APRIL, on=date(2026, 3, 18))
    assert [debt.amount for debt in declare(contract, 50_000, utc(3, 19)).issued] == [117_600]


@pytest.mark.parametrize(
    ("month", "entry", "words"),
    [
        (APRIL, Entry(5, None), "Someone changed this to 100.000"),
        (APRIL, Entry(-1, 100_000), "can be from 0 to"),
        (Month(2027, 6), Entry(5, None), "more than a year ahead"),
    ],
)
def test_one_refused_entry_keeps_the_others_from_being_stored(declare, author, month, entry, words):
    contract = builders.contract()
    declare(contract, 100_000)
    eic = contract.sites.get().eic
    entries = {(eic, MARCH): Entry(1, None), (eic, month): entry}
    with pytest.raises(VolumesRefusedError, match=words):
        operations.declare(contract=contract, entries=entries, author=author, at=EARLY)
    assert plan(contract, MARCH).wh is None


def test_the_actual_volume_is_reported_between_the_months_end_and_the_deadline(author):
    contract = builders.contract("de-self")

    def report(wh, at):
        seen = next(iter(volumes.reported_wh(contract, MARCH).values()), None)
        entries = {plan(contract, MARCH).key: Entry(wh, seen)}
        operations.report_actual(contract=contract, entries=entries, author=author, at=at)

    with pytest.raises(VolumesRefusedError, match="after the month ends"):
        report(1, utc(3, 31, 21) - MINUTE)
    report(2, utc(3, 31, 21) + MINUTE)
    report(3, utc(4, 5, 21) - MINUTE)
    with pytest.raises(VolumesRefusedError, match=r"5.Apr.2026, 24:00"):
        report(4, utc(4, 5, 21) + MINUTE)
    assert list(volumes.reported_wh(contract, MARCH).values()) == [3]


def test_last_years_netted_actual_fills_only_undeclared_months_of_offers_that_say_so(declare):
    silent, declaring, other = builders.contract(), builders.contract(), builders.contract("de-self")
    builders.contract("mek-small")
    for contract in (silent, declaring, other):
        builders.meter(contract, APRIL - 12, taken=1000, given=builders.at_noon(5000))
    declare(declaring, 5)
    assert [each.contract for each in volumes.missing_declarations(APRIL)] == [silent, other]
    assert [operations.apply_defaults(on=APRIL.first_day) for _ in range(2)] == [1, 0]
    assert [plan(each).wh for each in (silent, declaring, other)] == [690_000, 5, None]
    assert volumes.missing_declarations(APRIL) == [(other, list(other.sites.all()))]


def test_a_new_holder_of_a_point_sees_nothing_of_the_last_one(declare):
    old, new = builders.contract(), builders.contract(starts_on=date(2026, 3, 11))
    builders.meter(old, APRIL - 12)
    builders.declared(old, MARCH, wh=7)
    declare(old, 100_000)
    old.sites.update(ends_on=date(2026, 3, 10))
    new.sites.update(eic=old.sites.get().eic)
    assert (plan(new, MARCH).history, plan(new).history, last_year(plans(new))) == ([], [], {})
    with pytest.raises(VolumesRefusedError, match="another contract"):
        declare(new, 5, month=MARCH)
    declare(new, 100_000)
    assert [change.wh for change in plan(new).history] == [100_000]


def test_the_outlook_prices_a_likely_total_by_the_latest_market_figures(declare):
    contract = builders.contract("okko-4")
    declare(contract, 1_000_000)
    eic = contract.sites.get().eic
    assert outlook(plans(contract), {}) == (1_000_000, None, (900_000, 1_100_000), None)
    assert outlook(plans(contract), {}, trial_wh=1_100_000).cost == Cost(0)
    assert outlook(plans(contract), {}, trial_wh=1_200_000).cost is None
    builders.prices(MARCH)
    builders.meter(contract, APRIL, taken=[2000] * 240 + [MISSING] * 480)
    found = outlook(plans(contract), {})
    assert (found.likely, found.cost) == (Likely(1_440_000, Source.PACE), Cost(68_000, MARCH))
    builders.prices(APRIL)
    assert outlook(plans(contract), {eic: 800_000}).cost == Cost(30_000, APRIL)


def test_a_volume_that_the_site_could_not_draw_is_refused_with_the_range(declare):
    contract = builders.contract("de-self")

    # Twice 40 kW for 720 hours.
    with pytest.raises(VolumesRefusedError, match="from 0 to 57,600 kWh"):
        declare(contract, 57_600_001)
    declare(contract, 57_600_000)

    assert plan(contract).wh == 57_600_000
