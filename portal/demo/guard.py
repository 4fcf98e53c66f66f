"""Keeping the demo out of real books. It runs before migrations, so any table may be absent."""

from typing import Any

from django.conf import settings
from django.db import connection
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from billing.applications.models import Application
from billing.contracts.models import Contract, Supplier
from billing.core.errors import RefusedError
from billing.market import national
from billing.market.models import PriceMonth, Rate
from billing.metering.models import HourlySeries, MonthlyVolume
from portal.accounts.models import User
from portal.demo import cast


class RealDataError(RefusedError):
    pass


def refuse_real_data() -> None:
    if settings.PRODUCTION:
        raise RealDataError(_("The demo does not run with KABINET_ENV=production."))
    tables = connection.introspection.table_names()

    def exist(rows: QuerySet[Any]) -> bool:
        return rows.model._meta.db_table in tables and rows.exists()

    foreign: list[QuerySet[Any]]
    if exist(Supplier.objects.filter(is_demo=True, tax_id=cast.SUPPLIER_CODE)):
        others = Contract.objects.exclude(account__in=[customer.account for customer in cast.CUSTOMERS])
        # A visitor may have applied, and accepted the application as staff.
        foreign = [others.filter(application=None) if Application._meta.db_table in tables else others]
    else:
        models = (Supplier, Contract, PriceMonth, HourlySeries, MonthlyVolume, User)
        foreign = [model._default_manager.all() for model in models]
        foreign.append(Rate.objects.exclude(source__in={rate.source for rate in national.rates()}))
    if any(map(exist, foreign)):
        raise RealDataError(
            _(
                "This database holds data that is not the demo’s, so nothing was changed. "
                "Point KABINET_DATA at an empty folder, and leave DATABASE_URL unset."
            )
        )
