from datetime import date

import pytest

from offers import catalogue
from offers.due_dates import after_late_issue, handover_due, payment_due
from offers.hours import Month
from offers.workdays import Calendar

OFFERS = catalogue.load()
PLAIN = Calendar()


def day(text):
    return date.fromisoformat(f"2026-{text}")


def due(code, issued, *, payer="consumer", calendar=PLAIN, received=None):
    """For the month before that of issue."""
    payment = OFFERS[code].payment
    return payment_due(
        getattr(payment, payer),
        payment,
        month=Month.of(day(issued)) - 1,
        issued_on=day(issued),
        received_on=received and day(received),
        calendar=calendar,
    )


def test_a_count_of_working_days_starts_the_day_after_and_skips_weekends():
    assert PLAIN.after(day("04-10"), 1) == PLAIN.after(day("04-11"), 1) == day("04-13")
    assert PLAIN.after(day("04-11"), 0) == day("04-11")
    assert PLAIN.before(day("04-13"), 6) == day("04-03")


def test_a_public_holiday_is_a_working_day_unless_staff_say_otherwise():
    assert PLAIN.is_working(day("08-24"))
    calendar = Calendar({day("08-24"): False, day("08-29"): True})
    assert calendar.forward(day("08-22")) == day("08-25")
    assert calendar.back(day("08-30")) == day("08-29")


@pytest.mark.parametrize(
    ("code", "issued", "expected"),
    [
        pytest.param("vimk-8", "04-08", "04-15", id="on a working 15th"),
        pytest.param("vimk-8", "03-06", "03-13", id="back off a Sunday"),
        pytest.param("vimk-8", "04-15", "04-15", id="on the day of issue when that is the fixed date"),
        pytest.param("vimk-8", "04-16", "04-23", id="five working days after a late issue"),
        pytest.param("mek-small", "03-14", "03-20", id="later when issued after the moved date"),
        pytest.param("volyn-834", "04-01", "04-08", id="after five working days when they end first"),
        pytest.param("volyn-834", "04-08", "04-14", id="on the 14th when it comes first"),
        pytest.param("volyn-834", "03-12", "03-16", id="forward off a Saturday"),
        pytest.param("volyn-834", "04-15", "04-22", id="later when issued after the 14th"),
        pytest.param("okko-4", "04-23", "04-30", id="on the last banking day where that is allowed"),
        pytest.param("de-self", "04-23", "04-29", id="before the last banking day"),
        pytest.param("de-self", "05-22", "05-28", id="before a last banking day that is not the last day"),
        pytest.param("de-self", "08-24", "08-28", id="on the Friday before a last banking Monday"),
        pytest.param("de-self", "04-24", "05-01", id="past the last banking day when the count runs over it"),
    ],
)
def test_the_consumer_pays(code, issued, expected):
    assert due(code, issued) == day(expected)


@pytest.mark.parametrize(
    ("code", "issued", "expected"),
    [("vimk-8", "03-06", "03-13"), ("volyn-834", "03-06", "03-16"), ("de-self", "04-23", "04-29")],
)
def test_a_payout_moves_as_the_offer_moves_payments(code, issued, expected):
    assert due(code, issued, payer="supplier") == day(expected)


def test_a_later_receipt_moves_a_count_but_not_a_fixed_date():
    assert due("okko-4", "04-08", received="04-13") == day("04-20")
    assert due("vimk-8", "04-08", received="04-13") == day("04-15")


def test_a_day_off_that_staff_add_moves_the_date():
    calendar = Calendar({day("04-15"): False})
    assert due("vimk-8", "04-08", calendar=calendar) == day("04-14")
    assert due("okko-4", "04-08", calendar=calendar) == day("04-16")


def test_moving_back_never_goes_before_the_day_of_issue():
    payment = OFFERS["de-self"].payment.model_copy(update={"late_issue_working_days": 0})
    assert after_late_issue(day("04-30"), payment, PLAIN) == day("04-30")


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("mek-100", day("05-11")),
        ("vimk-8", day("05-10")),
        ("mek-household-capped", day("05-08")),
        ("okko-4", None),
    ],
)
def test_the_handover_moves_off_a_sunday_only_where_the_offer_says(code, expected):
    assert handover_due(OFFERS[code].documents, month=Month(2026, 4), calendar=PLAIN) == expected
