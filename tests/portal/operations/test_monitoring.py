import json
import logging
from io import StringIO

import pytest

from portal.logs import JsonFormatter
from tests import logins

pytestmark = pytest.mark.django_db


@pytest.fixture
def log(caplog):
    caplog.set_level(logging.INFO, "portal.logs")
    handler = logging.StreamHandler(stream := StringIO())
    handler.setFormatter(JsonFormatter())
    logging.root.addHandler(handler)
    yield stream
    logging.root.removeHandler(handler)


def lines(log):
    return [json.loads(line) for line in log.getvalue().splitlines()]


def test_a_request_is_logged_by_its_route_with_the_id_that_the_reply_carries(client, log):
    response = client.get("/offers/absent/?email=olena@example.com")
    assert {(each["request_id"], each["route"], each["status"]) for each in lines(log)} == {
        (response["X-Request-ID"], "/offers/<slug:code>/", 404)
    }


def test_no_address_token_or_form_reaches_the_log(client, log):
    client.get("/accounts/confirm-email/olena:1abc/?next=olena")
    client.get("/nothing/пані olena/")
    client.get("/", headers={"Host": "unknown.test"})
    client.handler.enforce_csrf_checks = True
    client.post("/accounts/password/reset/key/1-olena/", {"email": "olena@example.com"})
    assert len(lines(log)) >= 6
    assert "olena" not in log.getvalue()


@pytest.mark.parametrize(
    "private",
    [
        *(
            "olena@example.com",
            "3012345678",
            "00130694",
            "+380 67 123 45 67",
            "UA213223130000026007233566001",
        ),
        *("https://cabinet.example.com/a?b=c", "/calendar/abc.ics", "Zx9_kLm3-Qw7rTy2uIo5", "192.0.2.7"),
    ],
)
def test_personal_data_in_a_message_is_masked(log, private):
    logging.getLogger("library").warning("Sending on 2026-03-10 to %s failed", private)
    message = lines(log)[0]["message"]
    assert message.startswith("Sending on 2026-03-10 to [")
    assert message.endswith("] failed")


def test_an_error_is_logged_by_its_type_and_stack_without_its_words(log):
    try:
        int("Споживач")
    except ValueError as error:
        logging.getLogger("portal").exception("It failed: %s", error)
        logging.getLogger("celery").error("Task %(name)s: %(exc)s", {"name": "tick", "exc": repr(error)})
    first, second = lines(log)
    assert (first["message"], second["message"]) == ("It failed: ValueError", "Task tick: [data]")
    assert first["errors"][0]["type"] == "builtins.ValueError"
    assert "test_an_error_is_logged" in first["errors"][0]["stack"][0]
    assert "Споживач" not in log.getvalue()


def test_health_names_each_part(client):
    assert client.get("/healthz").json() == {
        "status": "ok",
        "database": "ok",
        "redis": "off",
        "storage": "ok",
    }


def test_without_redis_and_storage_the_site_is_degraded_and_still_serves(
    client, settings, closed_port, tmp_path
):
    settings.REDIS_URL = f"redis://127.0.0.1:{closed_port}/0"
    (tmp_path / "stored-files").write_text("not a folder")
    response = client.get("/healthz")
    assert response.status_code == 200
    assert response.json() == {"status": "degraded", "database": "ok", "redis": "down", "storage": "down"}
    assert client.get("/offers/").status_code == 200


def test_only_the_admin_has_a_looser_policy(client):
    def sources(path):
        response = client.get(path)
        assert response["Referrer-Policy"] == "same-origin"
        assert "camera=()" in response["Permissions-Policy"]
        directives = map(str.split, response["Content-Security-Policy"].split(";"))
        return {(name, each) for name, *values in directives for each in values}

    client.force_login(logins.verified("staff@example.com", is_staff=True))
    strict = sources("/offers/")
    assert {source for _name, source in strict} == {"'self'", "'none'"}
    assert sources("/cabinet/") == sources("/absent/") == strict
    assert sources("/admin/") - strict == {("script-src", "'unsafe-eval'"), ("style-src", "'unsafe-inline'")}
