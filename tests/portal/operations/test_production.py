import re
import secrets
from pathlib import Path

import pytest
import yaml

from billing.contracts.models import Supplier
from portal import checks, processes
from portal.demo.guard import RealDataError, refuse_real_data
from tests import builders

DOCKER = Path(__file__).resolve().parents[3] / "docker"
SERVICES = yaml.safe_load((DOCKER / "compose.yaml").read_text())["services"]


@pytest.fixture
def example(closed_port):
    """What a container would be given, with every service's address turned to a closed port of ours."""
    here = f"127.0.0.1:{closed_port}"
    lines = (DOCKER / ".env.example").read_text().splitlines()
    values = dict(line.split("=", 1) for line in lines if line and not line.startswith("#"))
    filled = {
        "KABINET_HOST": "cabinet.example.com",
        "KABINET_SECRET_KEY": secrets.token_hex(32),
        "POSTGRES_PASSWORD": secrets.token_hex(32),
        "EMAIL_URL": f"smtp+tls://user:password@{here}",
    }
    assert {values[name] for name in filled} == {""}
    values |= filled
    for name, value in SERVICES["web"]["environment"].items():
        values[name] = re.sub(r"\$\{(\w+):\?\}", lambda found: values[found[1]], value)
    return values | {
        "DATABASE_URL": values["DATABASE_URL"].replace("@postgres/", f"@{here}/"),
        "REDIS_URL": f"redis://{here}/0",
        "KABINET_PRICES_URL": f"http://{here}/",
        "KABINET_NBU_URL": f"http://{here}/",
    }


def test_the_filled_example_passes_djangos_deployment_checks(python, example):
    done = python("manage.py", "check", "--deploy", "--fail-level", "WARNING", **example)
    assert (done.returncode, done.stderr) == (0, "")
    assert "no issues (0 silenced)" in done.stdout


VISIT = """
from portal.wsgi import application
import httpx
from django.templatetags.static import static
site = httpx.Client(transport=httpx.WSGITransport(application), base_url="http://cabinet.example.com")
style = site.get(static("favicon.svg"), headers={"X-Forwarded-Proto": "https"})
print(style.url.path, style.headers["Cache-Control"], style.headers["Strict-Transport-Security"], sep="\\n")
print(site.get("/offers/").headers["Location"], site.get("/healthz").text, sep="\\n")
"""


@pytest.mark.stack
def test_production_insists_on_https_and_lets_static_files_be_kept(python, example):
    done = python("-c", VISIT, **example)
    assert done.returncode == 0, done.stderr
    path, caching, hsts, redirect, health = done.stdout.splitlines()
    assert re.fullmatch(r"/static/[0-9a-f]{12}/favicon.svg", path)
    assert caching == "max-age=315360000, public, immutable"
    assert hsts == "max-age=31536000; includeSubDomains; preload"
    assert redirect == "https://cabinet.example.com/offers/"
    assert health == '{"status": "down", "database": "down", "redis": "down", "storage": "ok"}'
    assert '"route": "/healthz"' in done.stderr


@pytest.mark.stack
@pytest.mark.parametrize("name", ["web", "worker-jobs", "beat"])
def test_no_process_starts_with_unsafe_settings(python, name):
    done = python("-m", *processes.commands(bind="127.0.0.1:0")[name], KABINET_ENV="production")
    assert done.returncode != 0
    assert "Kabinet will not start with these settings" in done.stderr + done.stdout


def test_a_command_lists_every_unsafe_setting_with_no_traceback(python):
    done = python("manage.py", "setup", KABINET_ENV="production", KABINET_DEBUG="true")
    title, *lines = done.stderr.splitlines()
    assert (done.returncode, title) == (1, "Kabinet will not start with these settings:")
    assert [line.split()[1] for line in lines] == [
        *(
            "KABINET_DEBUG",
            "KABINET_SECRET_KEY",
            "KABINET_HOSTS",
            "DATABASE_URL",
            "KABINET_HTTPS",
            "EMAIL_URL",
        )
    ]


@pytest.mark.django_db(transaction=True)
def test_production_refuses_a_weak_key_any_host_and_the_demo(settings, english):
    builders.installation()
    Supplier.objects.update(is_demo=True)
    settings.PRODUCTION = settings.SECRET_KEY_IS_GIVEN = True
    settings.SECRET_KEY = "change-me" * 8
    settings.ALLOWED_HOSTS = ["cabinet.example.com", "*"]
    found = " ".join(checks.faults())
    assert all(word in found for word in ("KABINET_SECRET_KEY", "KABINET_HOSTS", "invented data"))
    with pytest.raises(RealDataError, match="KABINET_ENV=production"):
        refuse_real_data()


def test_a_misspelt_environment_is_not_taken_for_development(settings):
    settings.ENVIRONMENT = "prod"
    with pytest.raises(checks.UnsafeSettingsError, match="KABINET_ENV"):
        checks.refuse_unsafe_settings()


def test_containers_run_the_same_commands_as_up():
    commands = processes.commands(bind="0.0.0.0:8000")
    ours = {name: each["command"].split() for name, each in SERVICES.items() if each["image"] == "kabinet"}
    assert ours == {"setup": ["kabinet", "setup"], **commands}
    dockerfile = (DOCKER / "Dockerfile").read_text()
    assert yaml.safe_load(dockerfile.rpartition("\nCMD ")[2]) == commands["web"]
    assert "\nUSER 10001\n" in dockerfile


def test_only_the_proxy_is_published_and_the_webs_health_check_is_python():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["proxy"]
    compile(SERVICES["web"]["healthcheck"]["test"][-1], "healthcheck", "exec")
