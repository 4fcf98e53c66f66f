"""Importing a month of readings as a long CSV, beside a bare pass of `csv.reader`."""

import csv
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.calculator import MONTH
from tests.benchmarks.figures import Figure, in_a_new_process, installation, peak_megabytes, seconds

SITES = 1000


def write(path, sites):
    """Half of the export is zero, as at night. The other figures are random."""
    from stdnum.eu.eic import calc_check_digit

    random = np.random.default_rng(0)
    hours = [f",{day},{hour}," for day, hour in map(MONTH.locate, range(MONTH.hours))]
    stems = (f"62Z7{number:011}" for number in range(2 * sites))
    eics = [stem + check for stem in stems if (check := calc_check_digit(stem)) != "-"][:sites]
    with path.open("w") as file:
        file.write("eic,date,hour,import_kwh,export_kwh\n")
        for eic in eics:
            taken = random.integers(0, 30_000, MONTH.hours) / 1000
            given = random.integers(0, 80_000, MONTH.hours) * (abs(MONTH.clock_hours - 12) < 6) / 1000
            rows = zip(hours, taken.tolist(), given.tolist(), strict=True)
            file.writelines(f"{eic}{hour}{a:.3f},{b:.3f}\n" for hour, a, b in rows)


def bare_pass(path):
    with path.open(newline="") as file:
        for _row in csv.reader(file):
            pass


def imported(path, sites):
    with installation():
        from billing.imports import import_file

        def run():
            with path.open("rb") as stream:
                assert import_file(kind="meter", name=path.name, stream=stream).changes.added == sites

        return seconds(run), peak_megabytes()


def measure():
    with tempfile.TemporaryDirectory() as folder:
        small, large = Path(folder, "small.csv"), Path(folder, "large.csv")
        write(small, SITES)
        write(large, 10 * SITES)
        took, memory = min(in_a_new_process(imported, small, SITES) for _ in range(2))
        bare = min(seconds(lambda: bare_pass(small)) for _ in range(3))
        _, more_memory = in_a_new_process(imported, large, 10 * SITES)
    return [
        Figure(f"import of {SITES:,} sites' month, long CSV", took, "s", bare, "csv.reader", most=8),
        Figure(
            "peak memory at ten times the size", more_memory, "MB", memory, f"at {SITES:,} sites", most=1.25
        ),
    ]
