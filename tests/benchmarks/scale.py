"""A regional supplier on PostgreSQL: the close, its memory, two workers, and pages under load.

`DATABASE_URL` names a server on which scratch databases may be created. Everything listens on 127.0.0.1.
"""

import os
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import numpy as np
import psycopg

from tests.benchmarks.calculator import MONTH
from tests.benchmarks.figures import Figure, in_a_new_process, installation, peak_megabytes, seconds
from tests.ports import free_port

MANY = int(os.environ.get("BENCHMARK_SITES", 100_000))
FEW, SOME = 100, max(MANY // 10, 200)
USERS, SAMPLES, LONGEST_LOAD = 50, 90, 120
#: Closed by two workers alone, and then while visitors ask for pages.
QUIET_MONTHS, BUSY_MONTHS = (MONTH + 4,), (MONTH + 6, MONTH + 7, MONTH + 8)
ROOT = Path(__file__).resolve().parents[2]
ADMIN_LISTS = [
    "contracts/contract",
    "contracts/consumer",
    "settlements/settlement",
    "documents/document",
    "ledger/posting",
]


@contextmanager
def database(name):
    server = os.environ["DATABASE_URL"]
    name = f"kabinet_benchmark_{os.getpid()}_{name}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def populate(url, count, months):
    with installation(url):
        from tests.benchmarks import world

        world.populate(count, months=months)


def close(url, count):
    """Milliseconds a site, the peak of memory, and kB of readings a site-month."""
    with installation(url):
        from django.db import connection

        from tests.benchmarks import world

        took = seconds(lambda: world.close(MONTH, count))
        with connection.cursor() as cursor:
            cursor.execute("ANALYZE")
            cursor.execute(
                "SELECT pg_total_relation_size('metering_hourlyseries') / count(*) FROM metering_hourlyseries"
            )
            return took / count * 1000, peak_megabytes(), cursor.fetchone()[0] / 1000


def logged_in(number=None):
    """A client of one contract's owner or, with no number, of an administrator."""
    from django.test import Client

    from portal.accounts import addresses
    from portal.accounts.models import User
    from tests.benchmarks import world

    email = "administrator@example.com" if number is None else world.email(number)
    user, _ = User.objects.get_or_create(
        email=email, defaults=dict.fromkeys(("is_staff", "is_superuser"), number is None)
    )
    addresses.mark_verified(user)
    addresses.link_contracts(user)
    client = Client(SERVER_NAME="127.0.0.1")
    client.force_login(user)
    return client


def cabinet_pages(number):
    from tests.benchmarks import world

    home = f"/cabinet/{world.account(number)}/"
    return {"cabinet home": home, "month page": f"{home}months/{MONTH}/"}


def page_times(url):
    """The 95th percentile of each page, in ms. Each cabinet page is another consumer's first visit."""
    with installation(url):
        import portal.wsgi  # noqa: F401  # Starts the process as gunicorn does.

        def took(client, path):
            started = time.perf_counter()
            assert client.get(path).status_code == 200, path
            return (time.perf_counter() - started) * 1000

        times, staff = {}, logged_in()
        for number in range(SAMPLES + 2):
            client = logged_in(number)
            for name, path in cabinet_pages(number).items():
                times.setdefault(name, []).append(took(client, path))
            for name in ADMIN_LISTS:
                took_staff = took(staff, f"/admin/{name}/")
                times.setdefault(f"admin list of {name.split('/')[1]}s", []).append(took_staff)
        return {name: float(np.percentile(values[2:], 95)) for name, values in times.items()}


@contextmanager
def running(*command, **environment):
    with subprocess.Popen(
        command, cwd=ROOT, env=os.environ | environment, stdout=subprocess.DEVNULL
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def close_on_workers(url, count, with_visitors):
    """Milliseconds a site on two workers, and the statuses that visitors got meanwhile."""
    redis, web = free_port(), free_port()
    os.environ["REDIS_URL"] = f"redis://127.0.0.1:{redis}/0"
    with ExitStack() as stack:
        stack.enter_context(
            running("redis-server", "--bind", "127.0.0.1", "--port", str(redis), "--save", "")
        )
        stack.enter_context(installation(url))
        from billing.settlements.outcomes import Status
        from portal.celery import app
        from portal.tasks import run_close

        worker = (
            sys.executable,
            "-m",
            "celery",
            "-A",
            "portal.celery",
            "worker",
            "--pool=solo",
            "-Q",
            "batches",
            "-n",
        )
        for name in ("one", "two"):
            stack.enter_context(running(*worker, name))
        assert any(len(app.control.ping(timeout=2, limit=2)) == 2 for _ in range(60))
        statuses, until = [], [time.monotonic() + LONGEST_LOAD]

        def visit(cookies, paths):
            with httpx.Client(
                base_url=f"http://127.0.0.1:{web}", cookies=cookies, timeout=60, trust_env=False
            ) as client:
                while time.monotonic() < until[0]:
                    for path in paths:
                        try:
                            statuses.append(client.get(path).status_code)
                        except httpx.TransportError:
                            statuses.append(0)

        with ThreadPoolExecutor(USERS) as pool:
            if with_visitors:
                server = (
                    sys.executable,
                    "-m",
                    "gunicorn",
                    "portal.wsgi",
                    "--workers=2",
                    "--threads=4",
                    "--log-level=warning",
                )
                stack.enter_context(running(*server, f"--bind=127.0.0.1:{web}"))
                visitors = [
                    ({"sessionid": logged_in(n).session.session_key}, cabinet_pages(n).values())
                    for n in range(USERS)
                ]
                httpx.get(f"http://127.0.0.1:{web}/healthz", timeout=60, trust_env=False)
                until[0] = time.monotonic() + LONGEST_LOAD
                for visitor in visitors:
                    pool.submit(visit, *visitor)
            started = time.perf_counter()
            months = BUSY_MONTHS if with_visitors else QUIET_MONTHS
            reports = [run_close(month, on=(month + 1).day(8)) for month in months]
            took, until[0] = time.perf_counter() - started, 0
        assert all(report.counts == {Status.ISSUED: count} for report in reports)
        return took / count / len(months) * 1000, statuses


def measure():
    if not os.environ.get("DATABASE_URL", "").startswith("postgres"):
        sys.exit("The part “scale” needs DATABASE_URL to name a PostgreSQL server.")
    with database(SOME) as url:
        in_a_new_process(populate, url, SOME, (MONTH, *QUIET_MONTHS, *BUSY_MONTHS))
        alone, _, _ = in_a_new_process(close, url, SOME)
        shared, _ = in_a_new_process(close_on_workers, url, SOME, False)
        yield Figure(f"close of {SOME:,} sites on two workers", shared, "ms a site", alone, "one process")
        _, statuses = in_a_new_process(close_on_workers, url, SOME, True)
        assert len(statuses) >= 2 * USERS
        errors = sum(status != 200 for status in statuses)
        name = f"errors in {len(statuses):,} requests of {USERS} users during a close"
        yield Figure(name, errors, "", most=0)
    with database(FEW) as url:
        in_a_new_process(populate, url, FEW, (MONTH,))
        in_a_new_process(close, url, FEW)
        at_few = in_a_new_process(page_times, url)
    with database(MANY) as url:
        in_a_new_process(populate, url, MANY, (MONTH,))
        took, memory, stored = in_a_new_process(close, url, MANY)
        yield Figure(f"close of {MANY:,} sites, PostgreSQL", took, "ms a site", alone, f"at {SOME:,}", 1.2)
        yield Figure("its peak memory", memory, "MB", most=500)
        yield Figure("readings with their indexes, PostgreSQL", stored, "kB a site-month", most=8)
        for name, took in in_a_new_process(page_times, url).items():
            yield Figure(f"{name}, p95 at {MANY:,} consumers", took, "ms", at_few[name], f"at {FEW}", 1.5)
