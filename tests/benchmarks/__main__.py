"""`python -m tests.benchmarks [PART…]` prints each figure beside its baseline, from the same run."""

import argparse
import os
from importlib import import_module

from tests.benchmarks.figures import in_a_new_process

PARTS = ["calculator", "close", "meter_import", "pdf", "scale"]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    os.environ.pop("REDIS_URL", None)
    for part in parts:
        for figure in in_a_new_process(import_module(f"tests.benchmarks.{part}").measure):
            print(figure, flush=True)
