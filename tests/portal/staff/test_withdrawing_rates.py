from datetime import date

import pytest
from django.urls import reverse

from billing.market.models import Rate
from billing.market.queries import rates
from offers.pricing import RateKind
from portal.staff.models import AuditEntry
from tests import builders


@pytest.fixture
def pages(db):
    """A rate's own page, and the one that withdraws it."""
    builders.rate(RateKind.DISTRIBUTION, date(2026, 4, 1), 2100)
    return [
        reverse(f"admin:{name}", args=[rates().get().pk]) for name in ("market_rate_change", "withdraw_rate")
    ]


def test_a_rate_is_withdrawn_once_and_with_a_ground(clerk, pages):
    staff, (own, withdrawal) = clerk("view_rate", "add_rate"), pages
    assert withdrawal in staff.get(own).text
    assert "ОСР 00131512, клас напруги 2: 2\xa0100,00" in staff.get(withdrawal).text
    assert list(staff.post(withdrawal, {"ground": " "}).context["form"].errors) == ["ground"]

    assert ">Відкликано<" in "".join(
        staff.post(withdrawal, {"ground": "не та дата"}, follow=True).text.split()
    )

    assert not rates().exists()
    assert withdrawal not in staff.get(own).text
    assert staff.post(withdrawal, {"ground": "ще раз"}).context["form"].non_field_errors()
    assert Rate.objects.get(is_withdrawn=True).source == "не та дата"
    assert AuditEntry.objects.count() == 1


def test_only_those_who_may_add_a_rate_may_withdraw_one(clerk, pages):
    reader, (own, withdrawal) = clerk("view_rate"), pages
    assert withdrawal not in reader.get(own).text
    assert reader.post(withdrawal, {"ground": "не та дата"}).status_code == 403
