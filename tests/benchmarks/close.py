"""The whole close on SQLite, in one process, and the room that readings take."""

from tests.benchmarks.calculator import MONTH, pysam_timer
from tests.benchmarks.figures import Figure, installation, seconds

SITES = 5000
#: Of 744 hours each. The best of them counts, as the best of PySAM's tries does.
MONTHS = (MONTH - 1, MONTH, MONTH + 4)


def measure():
    with installation():
        from django.db import connection

        from billing.metering.models import HourlySeries
        from tests.benchmarks import world

        world.populate(SITES, months=MONTHS)
        pysam, rounds = pysam_timer(), []
        for month in MONTHS:
            rounds.append((seconds(lambda month=month: world.close(month, SITES)) / SITES, pysam()))
        ours, theirs = (min(times) * 1000 for times in zip(*rounds, strict=True))

        with connection.cursor() as cursor:
            cursor.execute("PRAGMA page_size")
            [page] = cursor.fetchone()
            cursor.execute("PRAGMA freelist_count")
            [free_before] = cursor.fetchone()
            rows = HourlySeries.objects.count()
            cursor.execute("PRAGMA foreign_keys=OFF")
            cursor.execute(f"DROP TABLE {HourlySeries._meta.db_table}")
            cursor.execute("PRAGMA freelist_count")
            stored = (cursor.fetchone()[0] - free_before) * page / rows / 1000
    return [
        Figure(f"whole close, {SITES:,} sites, SQLite", ours, "ms a site", theirs, "PySAM", most=3),
        Figure("readings with their indexes, SQLite", stored, "kB a site-month", most=8),
    ]
