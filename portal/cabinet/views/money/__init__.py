"""Paying, the running statement and the reconciliation act."""

from django.urls import path

from portal.cabinet.views.money import paying, statement

urlpatterns = [
    path("money/", paying.page, name="money"),
    path("money/statement/", statement.page, name="statement"),
    path("money/statement.xlsx", statement.workbook, name="statement_xlsx"),
    path("money/reconciliation/", statement.reconciliation, name="reconciliation"),
]
