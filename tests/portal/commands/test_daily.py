import io
from datetime import date

import pytest
from django.core.management import CommandError, call_command

from billing.lifecycle import signing
from tests import builders as make

pytestmark = [pytest.mark.django_db, pytest.mark.usefixtures("english")]


def daily(on):
    call_command("daily", "--on", on, stdout=(output := io.StringIO()))
    return output.getvalue().splitlines()


@pytest.fixture
def books():
    make.settled(make.contract("mek-household"), make.MARCH - 2)
    make.declared(make.contract("volyn-834", starts_on=date(2026, 3, 1)), wh=1000)


def test_a_day_does_what_is_due_once(books):
    assert {"Advance invoices: 1", "Documents deemed signed: 1"} <= set(daily("2026-02-12"))
    assert all(line.endswith(": 0") for line in daily("2026-02-12"))


def test_a_step_that_fails_is_named_and_the_others_go_on(books, monkeypatch):
    monkeypatch.setattr(signing, "deem_signed", lambda on: 1 / 0)

    with pytest.raises(CommandError, match="Documents deemed signed: ZeroDivisionError"):
        daily("2026-02-12")

    assert make.Contract.objects.filter(documents__kind="advance").exists()
