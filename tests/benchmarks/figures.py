"""A measured figure beside its baseline, and the scratch installations that are measured."""

import os
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from multiprocessing import get_context
from typing import NamedTuple


class Figure(NamedTuple):
    name: str
    value: float
    unit: str
    baseline: float | None = None
    baseline_name: str = ""
    #: The goal: for the ratio to the baseline or, with none, for the value.
    most: float | None = None

    @property
    def compared(self):
        return self.value / self.baseline if self.baseline else self.value

    def __str__(self):
        text = f"{self.name:<58}{self.value:>9.3f} {self.unit:<16}"
        if self.baseline:
            text += f"{self.compared:>6.3f} × {self.baseline_name} ({self.baseline:.3f})"
        if self.most is not None:
            text += f"  {'meets' if self.compared <= self.most else 'MISSES'} ≤ {self.most:.3g}"
        return text


def cpu_seconds(work):
    started = time.process_time()
    work()
    return time.process_time() - started


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def peak_megabytes():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


@contextmanager
def installation(database_url=""):
    """Sets Django up in this process, on a scratch data folder and a migrated database."""
    with tempfile.TemporaryDirectory(prefix="kabinet-benchmark-") as folder:
        os.environ.update(
            DJANGO_SETTINGS_MODULE="portal.settings", KABINET_DATA=folder, DATABASE_URL=database_url
        )
        import django
        from django.core.management import call_command

        django.setup()
        call_command("migrate", verbosity=0)
        yield folder


def in_a_new_process(function, *arguments):
    """So that each measurement has its own settings and its own peak of memory."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def show(part):
    for figure in import_module(f"tests.benchmarks.{part}").measure():
        print(figure, flush=True)
