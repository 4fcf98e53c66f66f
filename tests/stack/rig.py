"""Real processes round the test database, each on the loopback interface."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from celery import Celery
from django.conf import settings
from django.db import connection
from redis import Redis, RedisError
from time_machine import escape_hatch

from portal.celery import BROKER_ERRORS
from portal.jobs.models import Job
from tests.ports import free_port

ROOT = Path(__file__).resolve().parents[2]
#: Two workers with every queue between them.
QUEUES = {"lead": "prompt,outbox,jobs", "bulk": "batches,pdfs"}
#: Seconds. Only a test that is going to fail waits so long.
PATIENCE = 300


def until(condition, *, pause=0.03):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, list(Job.objects.values_list("kind", "state", "failure"))
        time.sleep(pause)
    return found


class Rig:
    """What its processes print is in the test's captured output."""

    def __init__(self, folder):
        self.folder, self.port, self.processes = folder, free_port(), {}
        url = f"redis://127.0.0.1:{self.port}/0"
        self.client = Celery(broker=url, set_as_current=False)
        self.environment = {name: os.environ[name] for name in ("PATH", "HOME", "LANG") if name in os.environ}
        server = os.environ["DATABASE_URL"].rpartition("/")[0]
        self.environment |= {
            "DATABASE_URL": f"{server}/{connection.settings_dict['NAME']}",
            "REDIS_URL": url,
            "KABINET_DATA": str(folder),
            "KABINET_SECRET_KEY": settings.SECRET_KEY,
            # A worker is taken for dead when a test moves the clock, and never for being slow.
            "KABINET_WORKER_SILENCE": str(2 * PATIENCE),
            "CELERY_SKIP_CHECKS": "1",
            "TEST_CLOCK": str(folder / "clock"),
        }

    def start(self, name, *command, **options):
        self.processes[name] = subprocess.Popen(
            command, cwd=ROOT, env=self.environment, start_new_session=True, text=True, **options
        )
        return self.processes[name]

    def kill(self, name):
        """With SIGKILL, and its children too."""
        process = self.processes.pop(name)
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()

    def start_redis(self):
        """It starts empty."""

        def answers():
            with suppress(RedisError), Redis("127.0.0.1", self.port) as redis:
                return redis.ping()

        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", "--dir", self.folder]
        self.start("redis", "redis-server", *options, stdout=subprocess.DEVNULL)
        until(answers)

    def restart_redis(self):
        self.kill("redis")
        self.start_redis()

    def start_workers(self):
        for name, queues in QUEUES.items():
            worker = (
                f"celery -A portal.celery -q worker -n {name}@test -Q {queues} -c 2 -I tests.stack.in_worker"
            )
            self.start(name, sys.executable, "-m", *worker.split())
        until(self._workers_answer)

    def _workers_answer(self):
        # The first try after a restart of Redis meets the old connection.
        with suppress(*BROKER_ERRORS):
            return len(self.client.control.ping(timeout=1, limit=len(QUEUES))) == len(QUEUES)

    def set_clock(self, at):
        """The workers' clock, which runs on from there."""
        (self.folder / "draft").write_text(str(at.timestamp() - escape_hatch.time.time()))
        (self.folder / "draft").replace(self.folder / "clock")

    def tick(self):
        """What beat does each minute."""
        self.client.send_task("kabinet.tick", queue="prompt")

    def turn(self, at):
        """One tick at `at`, and all the jobs that it starts."""
        self.set_clock(at)
        self.tick()
        until(Job.objects.filter(created_at__gte=at).exists)
        until(lambda: not Job.objects.filter(state__in=Job.UNFINISHED).exists())
        assert not list(Job.objects.filter(state="failed").values_list("kind", "failure"))

    def stop(self):
        self.client.close()
        for name in list(self.processes):
            self.kill(name)
