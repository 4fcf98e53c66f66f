import os
import shutil

import pytest
from django.db import connection

from tests.stack.rig import Rig
from tests.stand_ins import MailServer, SmsGateway


@pytest.fixture
def rig(request, transactional_db, tmp_path, settings):
    needs = {
        "DATABASE_URL names no PostgreSQL": connection.vendor == "postgresql",
        "redis-server is not installed": shutil.which("redis-server"),
        "real processes need --migrations": not request.config.getoption("nomigrations"),
    }
    for reason, is_met in needs.items():
        if not is_met:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    storage = {**settings.STORAGES["default"], "OPTIONS": {"location": tmp_path / "files"}}
    settings.STORAGES = {**settings.STORAGES, "default": storage}
    rig = Rig(tmp_path)
    yield rig
    rig.stop()


@pytest.fixture
def mail(rig):
    with MailServer() as server:
        rig.environment |= server.environment
        yield server


@pytest.fixture
def sms(rig):
    with SmsGateway() as gateway:
        rig.environment |= gateway.environment
        yield gateway
