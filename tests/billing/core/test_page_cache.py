import pytest
from django.db import IntegrityError, connection, transaction

from billing.core.page_cache import small_page_cache
from billing.market.models import CalendarException

pytestmark = pytest.mark.skipif(connection.vendor != "sqlite", reason="the cache is SQLite's")


def kibibytes():
    return -connection.connection.execute("PRAGMA cache_size").fetchone()[0]


def test_the_cache_gets_its_size_back_even_after_a_failed_statement(db):
    usual = kibibytes()
    with small_page_cache():
        assert kibibytes() == 2000 < usual
    with pytest.raises(IntegrityError), transaction.atomic(), small_page_cache():
        CalendarException.objects.create(day=None)
    assert kibibytes() == usual
