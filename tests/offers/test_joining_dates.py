from datetime import date

import pytest

from offers import catalogue, joining_dates


def lifecycle(code):
    return catalogue.load()[code].lifecycle


def day(text):
    return date.fromisoformat(f"2026-{text}")


@pytest.mark.parametrize(
    ("code", "signed", "is_switching", "earliest"),
    [
        ("vimk-8", "03-02", True, "03-02"),
        ("volyn-834", "03-02", False, "03-02"),
        ("de-self", "03-31", False, "04-01"),
        ("okko-4", "03-09", False, "04-01"),
        ("okko-4", "03-10", False, "05-01"),
        ("okko-4", "03-11", True, "04-01"),
        ("okko-4", "03-12", True, "05-01"),
    ],
)
def test_the_earliest_start_follows_the_offer(code, signed, is_switching, earliest):
    found = joining_dates.earliest_start(lifecycle(code), signed_on=day(signed), is_switching=is_switching)
    assert found == day(earliest)


@pytest.mark.parametrize(
    ("code", "wanted", "accepted", "first"),
    [
        ("vimk-8", "03-20", "03-06", "03-20"),
        ("vimk-8", "03-02", "03-06", "03-06"),
        ("de-self", "03-03", "03-06", "03-03"),
        ("de-self", "03-03", "03-07", "03-07"),
        ("okko-4", "04-01", "04-02", "05-01"),
    ],
)
def test_a_late_acceptance_moves_the_start_of_a_switch(code, wanted, accepted, first):
    assert day(first) == joining_dates.first_day(
        lifecycle(code),
        wanted=day(wanted),
        accepted_on=day(accepted),
        deadline=day("03-05"),
        is_switching=True,
    )
