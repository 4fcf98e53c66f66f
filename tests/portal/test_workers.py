"""The close as real processes run it, with Redis named by `TEST_REDIS_URL`."""

import os
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from django.conf import settings
from django.db import connection

from billing.settlements.models import Settlement
from tests import builders as make

pytestmark = [pytest.mark.django_db(transaction=True), pytest.mark.stack]

ROOT = Path(__file__).resolve().parents[2]


def environment(redis_url):
    name = connection.settings_dict["NAME"]
    on_sqlite = connection.vendor == "sqlite"
    url = f"sqlite:///{name}" if on_sqlite else f"{os.environ['DATABASE_URL'].rpartition('/')[0]}/{name}"
    return os.environ | {
        "DJANGO_SETTINGS_MODULE": "portal.settings",
        "KABINET_DATA": str(settings.DATA_FOLDER),
        "KABINET_LANGUAGE": "en",
        "DATABASE_URL": url,
        "REDIS_URL": redis_url,
    }


def close(redis_url):
    make.prices()
    for _ in range(3):
        make.meter(make.contract())
    command = [sys.executable, "manage.py", "close_month", "2026-03", "--on", "2026-04-08"]
    done = subprocess.run(
        command, cwd=ROOT, env=environment(redis_url), capture_output=True, text=True, timeout=120
    )
    assert done.returncode == 0, done.stderr
    assert "issued 3," in done.stdout
    assert list(Settlement.objects.values_list("balance", flat=True)) == [695_448] * 3
    return done.stderr


@contextmanager
def worker(redis_url):
    command = [
        sys.executable,
        "-m",
        "celery",
        "-A",
        "portal.celery",
        "worker",
        "--pool=solo",
        "--loglevel=INFO",
    ]
    with subprocess.Popen(
        command, cwd=ROOT, env=environment(redis_url), stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            assert any("ready." in line for line in process.stderr)
            yield process
        finally:
            process.kill()


@pytest.mark.skipif(not os.environ.get("TEST_REDIS_URL"), reason="TEST_REDIS_URL names no Redis")
def test_a_worker_does_the_close_and_with_none_the_command_does_it_itself():
    url = os.environ["TEST_REDIS_URL"]
    with worker(url) as process:
        assert close(url) == ""
        assert any("kabinet.settle_batch" in line and "succeeded" in line for line in process.stderr)

    again = [sys.executable, "manage.py", "close_month", "2026-03"]
    done = subprocess.run(again, cwd=ROOT, env=environment(url), capture_output=True, text=True, timeout=120)
    assert "No worker answers" in done.stderr
    assert "unchanged 3," in done.stdout


def test_the_close_goes_on_when_the_broker_is_down():
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))

        assert "The broker cannot be reached" in close(f"redis://127.0.0.1:{silent.getsockname()[1]}")
