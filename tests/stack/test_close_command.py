import subprocess
import sys

import pytest

from billing.settlements.models import Settlement
from tests import builders as make
from tests.stack.rig import PATIENCE

pytestmark = pytest.mark.stack


def test_with_no_broker_or_no_worker_the_command_closes_the_month_itself(rig):
    def close():
        command = [sys.executable, "manage.py", "close_month", "2026-03", "--on", "2026-04-08"]
        process = rig.start("close", *command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return process.communicate(timeout=PATIENCE)[0]

    make.prices()
    make.meter(make.contract())
    rig.environment["KABINET_LANGUAGE"] = "en"

    without_broker = close()
    rig.start_redis()
    without_workers = close()

    assert "The broker cannot be reached" in without_broker
    assert "issued 1," in without_broker
    assert "No worker answers" in without_workers
    assert "unchanged 1," in without_workers
    assert Settlement.objects.get().balance == 695_448
