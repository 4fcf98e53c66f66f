from collections.abc import Mapping

from django.db import transaction

from billing.contracts.models import Supplier, SystemOperator
from billing.contracts.operations.edits import assign
from billing.core.changes import Changes
from billing.core.locks import lock


@transaction.atomic
def save_supplier(**fields: str | bool | None) -> Changes:
    """Enter or amend the supplier's details. A field that is left out or `None` keeps its value."""
    lock("supplier")
    stored = Supplier.objects.first()
    supplier = stored or Supplier()
    differs = bool(assign(supplier, {name: value for name, value in fields.items() if value is not None}))
    if differs or stored is None:
        supplier.save()
    return Changes.of_one(existed=stored is not None, differs=differs)


@transaction.atomic
def add_system_operators(names: Mapping[str, str]) -> Changes:
    """Add the operators, by ЄДРПОУ, that are not yet known. Staff's edits to the others stay."""
    lock("system operators")
    absent = names.keys() - set(SystemOperator.objects.values_list("code", flat=True))
    SystemOperator.objects.bulk_create(SystemOperator(code=code, name=names[code]) for code in sorted(absent))
    return Changes(added=len(absent), unchanged=len(names) - len(absent))
