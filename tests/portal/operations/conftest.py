import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[3]


@pytest.fixture
def closed_port():
    """A port of ours on 127.0.0.1 that refuses every connection."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture
def python(tmp_path):
    """Runs Python in a new process, with a data folder of its own and no setting but those given."""

    def run(*arguments, **variables):
        own = {"PATH": os.environ["PATH"], "KABINET_DATA": str(tmp_path / "data"), "KABINET_LANGUAGE": "en"}
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(
            command, env=own | variables, cwd=ROOT, capture_output=True, text=True, timeout=120
        )

    return run
