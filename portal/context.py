from django.http import HttpRequest
from django.utils.functional import SimpleLazyObject

from billing.contracts.models import Supplier


def supplier(request: HttpRequest) -> dict[str, object]:
    """`supplier` for every page: read only if used, and false until the details are entered."""
    return {"supplier": SimpleLazyObject(Supplier.objects.first)}
