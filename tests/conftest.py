import gc
from datetime import UTC, datetime
from pathlib import Path

import pytest
import time_machine
from django.core.cache import cache
from django.core.management.commands import flush
from django.utils import translation
from hypothesis import HealthCheck, settings

from billing.core import append_only

SHARED = Path(__file__).resolve().parents[2] / "shared"
#: Where the clock starts in every run, unless a test sets its own: a day when all nine offers are open.
NOON = datetime(2026, 12, 20, 10, tzinfo=UTC)

# With CI set, this inherits `derandomize` from Hypothesis's own profile: each run tries the same examples.
settings.register_profile("kabinet", deadline=None, suppress_health_check=[HealthCheck.too_slow])
settings.load_profile("kabinet")


def pytest_collection_finish():
    # All that is imported stays, and the collector would spend a good part of the run walking it.
    gc.freeze()
    gc.set_threshold(20_000, 20, 50)


def pytest_runtest_setup(item):
    if item.get_closest_marker("shared") and not SHARED.is_dir():
        pytest.skip("the reference material in ../shared is absent")


@pytest.fixture
def shared():
    return SHARED


@pytest.fixture(autouse=True, scope="session")
def _on_the_same_day():
    with time_machine.travel(NOON):
        yield


@pytest.fixture(autouse=True, scope="session")
def _flush_past_the_triggers():
    """Transactional tests end by emptying every table. The flush sets the triggers again itself."""
    handle = flush.Command.handle

    def lift_and_flush(self, **options):
        append_only.lift(options["database"])
        handle(self, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flush.Command, "handle", lift_and_flush)
        yield


@pytest.fixture(autouse=True)
def _own_files_cache_and_language(settings, tmp_path):
    storage = {**settings.STORAGES["default"], "OPTIONS": {"location": tmp_path / "stored-files"}}
    settings.STORAGES = {**settings.STORAGES, "default": storage}
    cache.clear()
    with translation.override("uk"):
        yield


@pytest.fixture
def english():
    with translation.override("en"):
        yield
