import pytest
from django.apps import apps
from django.db import IntegrityError, connection, transaction

from billing.core.models import AppendOnly
from billing.documents.models import Document, DocumentFile
from billing.settlements.models import Release
from tests import builders as make

pytestmark = pytest.mark.django_db


def refused(statement):
    with (
        pytest.raises(IntegrityError, match="append-only"),
        transaction.atomic(),
        connection.cursor() as cursor,
    ):
        cursor.execute(statement)


@pytest.fixture
def books(admin_user):
    contract = make.contract()
    act = make.settled(contract).act
    make.declared(contract, wh=1)
    DocumentFile.objects.create(document=act, part="main", path="a.pdf", sha256="0", size=1)
    Release.objects.create(
        contract=contract, month=act.month, hold_reason="forecast", note="-", author=admin_user
    )


def test_raw_sql_can_neither_change_nor_delete_what_was_issued_or_what_it_rests_on(books):
    models = [
        model for model in apps.get_models() if issubclass(model, AppendOnly) and model.objects.exists()
    ]

    assert {model.__name__ for model in models} >= {
        *("Document", "DocumentFile", "Posting", "Settlement", "MarketVersion", "Release"),
        *("OfferVersion", "PriceMonth", "Rate", "HourlySeries", "MonthlyVolume"),
    }
    for model in models:
        refused(f"UPDATE {model._meta.db_table} SET id = id")
        refused(f"DELETE FROM {model._meta.db_table}")


def test_each_databases_way_round_a_delete_is_refused_too(books):
    table = Document._meta.db_table
    if connection.vendor == "postgresql":
        connection.check_constraints()
        refused(f"TRUNCATE {table} CASCADE")
    else:
        refused(f"INSERT OR REPLACE INTO {table} SELECT * FROM {table}")
