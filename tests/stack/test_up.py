import os
import re
import signal
import subprocess
import sys
from contextlib import contextmanager, suppress
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

import pytest

from billing.settlements.models import Settlement
from portal.jobs.models import Job
from tests import builders as make
from tests.ports import free_port
from tests.stack.rig import PATIENCE, until

pytestmark = pytest.mark.stack


class Site:
    def __init__(self, process, port, log):
        self.process, self.port, self.log = process, port, log
        self.browser = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))

    def open(self, path, **form):
        try:
            address = f"http://127.0.0.1:{self.port}{path}"
            with self.browser.open(address, urlencode(form).encode() or None, timeout=PATIENCE) as response:
                return response.read().decode()
        except HTTPError as error:
            pytest.fail(f"{path}: {error}")

    def is_serving(self):
        assert self.process.poll() is None
        with suppress(OSError):
            return self.open("/offers/")

    def pids(self):
        return {name: int(pid) for name, pid in re.findall(r"(\S+) +\| pid (\d+)", self.log.read_text())}

    def left_running(self):
        listed = subprocess.run(["ps", "-A", "-o", "pgid=,stat="], capture_output=True, text=True).stdout
        groups = {int(group) for group, state in map(str.split, listed.splitlines()) if state[0] != "Z"}
        return [name for name, pid in self.pids().items() if pid in groups]


@contextmanager
def up(rig):
    make.installation()
    rig.environment["KABINET_LANGUAGE"] = "en"
    port, log = free_port(), rig.folder / "up.log"
    with log.open("w") as output:
        command = [sys.executable, "manage.py", "up", "--port", str(port)]
        site = Site(rig.start("up", *command, stdout=output, stderr=output), port, log)
    try:
        until(site.is_serving, pause=0.3)
        yield site
    finally:
        site.process.terminate()
        site.process.wait(PATIENCE)
        print(log.read_text())


def test_up_serves_a_page_runs_the_schedule_and_stops_on_ctrl_c(rig):
    del rig.environment["REDIS_URL"]
    with up(rig) as site:
        for kind in ("outbox", "fetch", "pdfs"):
            until(Job.objects.filter(kind=kind, state="done").exists, pause=0.3)
        assert site.left_running() == ["redis", "web", "worker-prompt", "worker-jobs", "worker-bulk", "beat"]

        site.process.send_signal(signal.SIGINT)

        assert site.process.wait(PATIENCE) == 0
        until(lambda: not site.left_running())
        assert "Traceback" not in site.log.read_text()


def test_with_redis_down_pages_answer_logins_stay_limited_and_the_work_is_done_later(rig):
    make.prices()
    make.meter(make.contract())
    start = "from portal import jobs; jobs.start('close', month=MARCH, on='2026-04-08')"
    with up(rig) as site:
        token = re.search(r'csrfmiddlewaretoken" value="(\w+)', site.open("/accounts/login/"))[1]
        form = {"login": "nobody@example.com", "password": "mistyped", "csrfmiddlewaretoken": token}
        refused = ["Too many failed attempts" in site.open("/accounts/login/", **form) for _ in range(6)]
        assert refused == [False] * 5 + [True]

        script = f"from tests.builders import MARCH; {start}"
        assert rig.start("shell", sys.executable, "manage.py", "shell", "-c", script).wait(PATIENCE) == 0
        assert Job.objects.values_list("state", "sent_at").get() == ("waiting", None)

        rig.start_redis()
        rig.tick()
        until(Job.objects.filter(kind="close", state="done").exists, pause=0.3)
        assert Settlement.objects.get(month=make.MARCH).balance == 695_448

        os.kill(site.pids()["worker-bulk"], signal.SIGKILL)

        assert site.process.wait(PATIENCE) == 1
        assert "worker-bulk ended with code -9, so the rest was stopped." in site.log.read_text()
        until(lambda: not site.left_running())
