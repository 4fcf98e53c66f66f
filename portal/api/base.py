"""What every endpoint goes through: its language, the token and its limits, scope, role and key."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import Http404, HttpResponseBase
from django.shortcuts import get_object_or_404
from django.utils import timezone, translation
from django.utils.cache import add_never_cache_headers
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiExample, extend_schema
from rest_framework import exceptions
from rest_framework.generics import GenericAPIView
from rest_framework.pagination import PageNumberPagination
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer

from billing.contracts import access
from billing.contracts.access import Role
from billing.contracts.models import Contract, Membership, Site
from portal.accounts import addresses
from portal.api import idempotency, tokens
from portal.api.limits import FailureLimit
from portal.api.models import KeyedWrite, Scope, Token
from portal.cabinet.downloads import attachment

Handler = Callable[..., Any]
ShapeClass = type[Serializer[Any]]


class Pages(PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 200


class Endpoint(GenericAPIView[Any]):
    pagination_class = Pages
    http_method_names = ["get", "post", "put", "patch", "delete", "head"]
    #: The scope that GET needs, and the one that other methods need. `None`: open to anyone.
    reads: Scope | None = Scope.READ
    writes: Scope | None = Scope.READ
    claimed: KeyedWrite | None = None

    @property
    def token(self) -> Token:
        assert isinstance(self.request.auth, Token)
        return self.request.auth

    @classmethod
    def scope_for(cls, method: str) -> Scope | None:
        return cls.reads if method in SAFE_METHODS else cls.writes

    def admit(self) -> None:
        """Raise if the token's login may not be here. The token and its scope have been checked."""

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        translation.activate(translation.get_language_from_request(request))
        super().initial(request, *args, **kwargs)
        method = request.method or ""
        if method not in self.allowed_methods or (scope := self.scope_for(method)) is None:
            return
        if request.auth is None:
            raise exceptions.NotAuthenticated
        if not tokens.allows(self.token, scope):
            raise exceptions.PermissionDenied(_("This needs the scope “%s”.") % scope.value, "wrong_scope")
        # PostgreSQL cannot even look for a NUL.
        if any("\0" in str(value) for value in kwargs.values()):
            raise Http404
        self.admit()
        if method not in SAFE_METHODS:
            self.claimed = idempotency.claim(self.token, request, at=timezone.now())

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, idempotency.RepeatedError):
            return exc.response
        if isinstance(exc, exceptions.AuthenticationFailed):
            limit = FailureLimit()
            if not limit.allow_request(self.request, self):
                exc = exceptions.Throttled(limit.wait())
        return super().handle_exception(exc)

    def finalize_response(self, request: Request, response: Response, *args: Any, **kwargs: Any) -> Response:
        if self.claimed:
            idempotency.settle(self.claimed, response)
        add_never_cache_headers(response)
        return super().finalize_response(request, response, *args, **kwargs)


class ContractEndpoint(Endpoint):
    """Under an account. Any member reads and an accountant writes, as on the pages. Others find nothing."""

    writes = Scope.VOLUMES
    membership: Membership

    @property
    def contract(self) -> Contract:
        return self.membership.contract

    def site(self, eic: str) -> Site:
        return get_object_or_404(self.contract.sites, eic=eic)

    def admit(self) -> None:
        rights = tokens.memberships(self.token).filter(contract__account=self.kwargs.pop("account"))
        if (membership := rights.first()) is None:
            addresses.link_contracts(self.token.user)
            membership = get_object_or_404(rights)
        if self.request.method not in SAFE_METHODS and not access.allows(membership, Role.ACCOUNTANT):
            message = _("This needs the role “%s” or a higher one.") % Role.ACCOUNTANT.label
            raise exceptions.PermissionDenied(message, "role_too_low")
        self.membership = membership


def operation(
    name: str,
    *,
    takes: ShapeClass | None = None,
    gives: ShapeClass | None = None,
    status: int = 200,
    example: dict[str, Any] | None = None,
) -> Callable[[Handler], Handler]:
    """Makes a method a handler, and describes it in the schema.

    The method gets the route's arguments and the fields that it `takes`, and returns what it `gives`.
    """

    def decorate(method: Handler) -> Handler:
        @wraps(method)
        def handler(view: Endpoint, request: Request, **route: Any) -> Response:
            result = method(view, **view.kwargs, **_valid(takes, request.data if takes else None))
            return Response(gives(result).data, status) if gives else Response(status=204)

        examples = [OpenApiExample("Example", example, request_only=True)] if example else []
        responses = {status: gives} if gives else {204: None}
        return extend_schema(name, request=takes, responses=responses, examples=examples)(handler)

    return decorate


def listing(
    name: str, *, gives: ShapeClass, filters: ShapeClass | None = None
) -> Callable[[Handler], Handler]:
    """As `operation`, for a method that gets `filters` from the query and returns rows to page through."""

    def decorate(method: Handler) -> Handler:
        @wraps(method)
        def handler(view: Endpoint, request: Request, **route: Any) -> Response:
            query = {key: value for key, value in request.query_params.items() if key not in _PAGING}
            page = view.paginate_queryset(method(view, **view.kwargs, **_valid(filters, query)))
            return view.get_paginated_response(gives(page, many=True).data)

        return extend_schema(name, parameters=[filters] if filters else [], responses=gives(many=True))(
            handler
        )

    return decorate


def download(name: str) -> Callable[[Handler], Handler]:
    """As `operation`, for a method that returns a PDF's file name and bytes."""

    def decorate(method: Handler) -> Handler:
        @wraps(method)
        def handler(view: Endpoint, request: Request, **route: Any) -> HttpResponseBase:
            file_name, data = method(view, **view.kwargs)
            return attachment(file_name, data)

        return extend_schema(name, responses={(200, "application/pdf"): OpenApiTypes.BINARY})(handler)

    return decorate


_PAGING = (Pages.page_query_param, Pages.page_size_query_param)


def _valid(shape: ShapeClass | None, data: Any) -> dict[str, Any]:
    if shape is None:
        return {}
    given = shape(data=data)
    given.is_valid(raise_exception=True)
    return given.validated_data
