"""Requests that Schemathesis makes up from the schema, sent to the application in this process."""

from copy import deepcopy

import pytest
import schemathesis
from django.core.handlers.wsgi import WSGIHandler
from django.core.signals import request_finished, request_started
from django.db import close_old_connections, transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi import checks

from portal.api.pages import openapi
from tests import api_builders, builders
from tests.application_builders import unset_pdfs  # noqa: F401

pytestmark = [pytest.mark.django_db, pytest.mark.stack]

CHECKS = [
    not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
EXAMPLES = 15


@pytest.fixture
def application(settings):
    """The handler must leave the test's connection open, as Django's own client makes it do."""
    settings.API_RATES = dict.fromkeys(settings.API_RATES, None)
    settings.ALLOWED_HOSTS = ["localhost"]
    for signal in (request_started, request_finished):
        signal.disconnect(close_old_connections)
    handler = WSGIHandler()
    yield lambda environ, start: handler(environ | {"REMOTE_ADDR": "127.0.0.1"}, start)
    for signal in (request_started, request_finished):
        signal.connect(close_old_connections)


def with_real_values(world):
    """The schema, with what the world holds as the only values of its identifiers."""
    document = deepcopy(openapi())
    for path, methods in document["paths"].items():
        for parameter in (each for method in methods.values() for each in method.get("parameters", [])):
            if parameter["in"] == "path":
                parameter["schema"]["enum"] = [world.arguments(path)[parameter["name"]]]
    real = {
        "eic": [world.values["eic"], builders.eic(9)],
        "month": ["2026-03", "2026-04", "2026-06"],
        "date": ["2026-03-29", "2026-04-20"],
        "dso": [builders.DSO],
        "offer": ["vimk-8", "okko-4"],
        "phone": ["+380670000001"],
    }
    for name, shape in document["components"]["schemas"].items():
        for field in real.keys() & shape["properties"].keys() if name.endswith("Request") else ():
            shape["properties"][field] = {"type": "string", "enum": real[field]}
        if name.endswith("Request"):
            shape["additionalProperties"] = False
    return document


def statuses_of(operation, secret):
    seen = set()

    @settings(
        max_examples=EXAMPLES,
        derandomize=True,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(st.one_of(operation.as_strategy(generation_mode=mode) for mode in schemathesis.GenerationMode))
    def ask(case):
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {secret}"})
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)
        seen.add(response.status_code)

    ask()
    return seen


def test_no_made_up_request_gets_a_server_error_or_an_answer_outside_the_schema(application, unset_pdfs):  # noqa: F811
    world = api_builders.World()
    secret = api_builders.caller(api_builders.allow(world.owner)).secret
    schema = schemathesis.openapi.from_dict(with_real_values(world))
    schema.app = application
    seen = {each.ok().label: statuses_of(each.ok(), secret) for each in schema.get_all_operations()}

    assert [label for label, statuses in seen.items() if statuses <= {401, 403, 404}] == []
    assert [
        label for label, statuses in seen.items() if label.startswith("GET") and 200 not in statuses
    ] == []
