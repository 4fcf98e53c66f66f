"""What all endpoints share: errors, limits, pages and keys."""

from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from threading import Event

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

from billing.applications import operations
from billing.applications.models import Application
from portal.api import pages
from tests import application_builders, builders, logins
from tests.api_builders import TODAY, Caller, caller, member

pytestmark = pytest.mark.django_db

KEY = {"Idempotency-Key": "first"}


@pytest.fixture
def api():
    builders.installation()
    return caller(logins.verified("applicant@example.com"))


def start(api, offer="vimk-8"):
    return api.post("applications/", {"offer": offer}, headers=KEY)


def test_every_error_has_one_shape(api):
    def post(body, content_type="application/json"):
        return api.post("applications/", body, content_type=content_type)

    answers = [
        (Caller().get("contracts/"), 401, "not_authenticated"),
        (Caller("kab_unknown").get("offers/"), 401, "authentication_failed"),
        (api.get("nothing"), 404, "not_found"),
        (api.post("nothing/"), 404, "not_found"),
        (api.get("contracts/1/settlements/2026-13/"), 404, "not_found"),
        (api.get("contracts/%00/"), 404, "not_found"),
        (api.get("offers/?page=9"), 404, "not_found"),
        (api.get("offers/?kynd=company"), 400, "invalid"),
        (api.delete("offers/"), 405, "method_not_allowed"),
        (post("{"), 400, "parse_error"),
        (post("null"), 400, "parse_error"),
        (post('{"\\ud800": 1}'), 400, "parse_error"),
        (post("[" * 100_000), 400, "parse_error"),
        (post(" " * 3_000_000), 400, "parse_error"),
        (post("offer", "text/plain"), 415, "unsupported_media_type"),
    ]
    for response, status, code in answers:
        assert (response.status_code, response.json()["code"]) == (status, code)
        assert list(response.json()) == ["code", "message", "errors"]


def test_messages_are_in_ukrainian_unless_english_is_asked_for(client):
    assert client.get("/api/v1/nothing").json()["message"] == "За цією адресою нічого немає, або це не ваше."
    assert Caller().get("nothing").json()["message"].startswith("There is nothing")


def test_a_list_comes_in_pages(api):
    page = Caller().get("offers/?kind=household&page_size=1").json()
    assert (len(page["results"]), page["previous"]) == (1, None)
    assert page["next"].endswith("/api/v1/offers/?kind=household&page=2&page_size=1")


def test_a_login_is_limited_whichever_token_it_uses(settings, time_machine):
    settings.API_RATES = settings.API_RATES | {"login": "2/minute"}
    user = logins.verified("owner@example.com")
    answers = [caller(user).get("contracts/") for _ in range(3)]
    assert [each.status_code for each in answers] == [200, 200, 429]
    assert (answers[-1].json()["code"], answers[-1]["Retry-After"]) == ("throttled", "60")
    time_machine.shift(timedelta(minutes=1))
    assert caller(user).get("contracts/").status_code == 200


def test_wrong_tokens_and_visitors_are_limited_without_shutting_out_their_neighbours(api, settings):
    settings.API_RATES = settings.API_RATES | {"failure": "2/minute", "anonymous": "1/minute"}
    assert [Caller(f"kab_{n}").get("contracts/").status_code for n in range(3)] == [401, 401, 429]
    assert [Caller().get("offers/").status_code for _ in range(2)] == [200, 429]
    assert api.get("contracts/").status_code == 200


def test_a_repeated_write_gets_its_first_answer_for_a_day(api, time_machine):
    first = start(api)
    Application.objects.all().delete()
    again = start(api)
    assert (again.status_code, again.json(), again["Idempotent-Replayed"]) == (201, first.json(), "true")
    assert not Application.objects.exists()
    assert start(api, "okko-4").json()["code"] == "key_reused"
    assert start(caller(logins.verified("other@example.com")), "okko-4").status_code == 201

    time_machine.shift(timedelta(hours=25))
    assert start(api, "okko-4").status_code == 201


def test_a_repeated_upload_is_stored_once(api):
    draft = application_builders.draft(on=TODAY)

    def upload(data):
        body = {"kind": "identity", "file": SimpleUploadedFile("scan", data)}
        return api.post(f"applications/{draft.pk}/files/", body, format="multipart", headers=KEY).status_code

    png, jpeg = application_builders.picture(), application_builders.picture("JPEG")
    assert [upload(png), upload(png), upload(jpeg)] == [201, 201, 422]
    assert draft.files.filter(name="scan.png", size=len(png)).count() == 1


def test_a_fault_of_ours_says_nothing_of_itself_and_frees_the_key(api, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(operations, "start", lambda *args, **kwargs: 1 / 0)
        failed = start(api)
    assert (failed.status_code, failed.json()["code"]) == (500, "server_error")
    assert "division" not in failed.text
    assert start(api).status_code == 201


@pytest.mark.django_db(transaction=True)
def test_of_two_writes_at_once_with_one_key_only_one_runs(api, monkeypatch):
    real, runs, answered = operations.start, [], Event()

    def slow(*args, **kwargs):
        runs.append(answered.wait(120))
        return real(*args, **kwargs)

    def send(_):
        status = start(Caller(api.secret)).status_code
        answered.set()
        connection.close()
        return status

    monkeypatch.setattr(operations, "start", slow)
    with ThreadPoolExecutor(2) as pool:
        assert sorted(pool.map(send, range(2))) == [201, 409]
    assert runs == [True]
    assert start(api).status_code == 201


@pytest.mark.parametrize("size", [1, 3])
def test_a_longer_list_takes_no_more_queries(size, django_assert_num_queries):
    contract = builders.contract(account="1", sites=size)
    user = member(contract).user
    for number in range(size):
        builders.settled(contract, builders.MARCH - (size - 1 - number))
        builders.contract().memberships.create(user=user, role="viewer")
        operations.start(contract.offers.get().offer, applicant_id=user.pk, on=TODAY)
        Application.objects.update(status="withdrawn")
    api = caller(user)
    api.get("offers/")
    counts = {"offers/": 3, "applications/": 3, "contracts/": 7} | {
        f"contracts/1/{name}/": count
        for name, count in {
            "sites": 4,
            "settlements": 4,
            "documents": 4,
            "volumes": 11,
            "deadlines": 28,
        }.items()
    }
    for path, count in counts.items():
        with django_assert_num_queries(count, info=path):
            assert api.get(path).json()["results"]


def test_the_schema_is_valid_and_made_without_warnings(client):
    pages.openapi.cache_clear()
    GENERATOR_STATS.reset()
    schema = client.get("/api/schema/").json()
    validate_schema(schema)
    assert not GENERATOR_STATS
    assert "security" not in schema["paths"]["/api/v1/offers/"]["get"]
    assert schema["paths"]["/api/v1/quotes/"]["post"]["security"] == [{"token": []}]
