import os
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest

HERE = Path(__file__).parent
ROOT = HERE.parents[1]


def test_this_version_has_left_an_installation_behind():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]

    assert (HERE / f"{version}.zip").exists(), "run: python -m tests.releases"


@pytest.mark.parametrize("archive", sorted(HERE.glob("*.zip")), ids=lambda path: path.stem)
def test_what_a_release_stored_opens_whole(archive, tmp_path):
    with zipfile.ZipFile(archive) as stored:
        stored.extractall(tmp_path)
    settings = {
        "DJANGO_SETTINGS_MODULE": "portal.settings",
        "KABINET_DATA": str(tmp_path),
        "DATABASE_URL": "",
    }

    done = subprocess.run(
        [sys.executable, "-m", "tests.releases.opening"],
        cwd=ROOT,
        env=os.environ | settings,
        capture_output=True,
        text=True,
    )

    assert done.returncode == 0, done.stderr
