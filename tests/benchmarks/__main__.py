"""`python -m tests.benchmarks [PART…]` prints each figure beside its baseline, from the same run."""

import argparse
import os

from tests.benchmarks.figures import in_a_new_process, show

PARTS = ["calculator", "close", "meter_import", "pdf", "scale"]

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}; all by default")
    parts = parser.parse_args().parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    os.environ.pop("REDIS_URL", None)
    for part in parts:
        in_a_new_process(show, part)
