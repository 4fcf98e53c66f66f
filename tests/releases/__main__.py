"""`python -m tests.releases` writes a small installation of this release, which every later one must open.

Run it once for each new version in `pyproject.toml`, and never write an old version's file again.
"""

import io
import sys
import tomllib
import zipfile
from datetime import date
from pathlib import Path

from tests.benchmarks.figures import installation

HERE = Path(__file__).parent
KINDS = ("settlements", "documents", "balances", "charges", "postings", "payouts")


def fill():
    from billing.applications import operations as applications
    from billing.charges.late import charge_late
    from billing.documents import files
    from billing.ledger import warnings
    from billing.ledger.debt_invoice import issue_debt_invoice
    from billing.payouts.operations import make_register
    from billing.settlements.advances import issue_advances
    from tests import application_builders, bank_builders
    from tests import builders as make

    make.prices(make.MARCH - 2)
    household = make.contract("mek-household", zones=3)
    prepaying, forecasting = make.contract("okko-4"), make.contract("de-self", vat_payer=True)
    for contract in (prepaying, forecasting):
        make.declared(contract, wh=700_000)
    issue_advances(make.MARCH, on=date(2026, 2, 9))
    bank_builders.imported(bank_builders.row(f"о/р {prepaying.account}", "5000.00", day="27.02.2026"))

    act = make.settled(household, taken=100, given=make.at_noon(25_000)).act
    make.settled(prepaying)
    make.settled(forecasting, given=make.at_noon(3000))
    make.settled(forecasting, taken=1100, given=make.at_noon(3000), on=date(2026, 4, 20))
    files.pdf(act)

    on, clerk = date(2026, 5, 4), application_builders.login("clerk@example.com", is_staff=True)
    make_register(on=date(2026, 4, 14), author=clerk, all_export=True)
    charge_late(on=on)
    issue_debt_invoice(forecasting, on=on)
    warnings.issue(forecasting, ground="Борг за березень", on=on)
    applications.accept(application_builders.submitted(), author_id=clerk.pk, on=date(2026, 4, 1))


if __name__ == "__main__":
    version = tomllib.loads((HERE.parents[1] / "pyproject.toml").read_text())["project"]["version"]
    if (target := HERE / f"{version}.zip").exists():
        sys.exit(f"{target} exists.")
    with installation() as folder:
        from django.core.management import call_command
        from django.db import connection

        fill()
        with zipfile.ZipFile(target, "w", zipfile.ZIP_LZMA) as archive:
            for kind in KINDS:
                call_command("export_data", kind, stdout=(text := io.StringIO()))
                archive.writestr(f"expected/{kind}.csv", text.getvalue())
            connection.close()
            for path in (Path(folder, "kabinet.sqlite3"), *Path(folder).glob("files/**/*.*")):
                archive.write(path, path.relative_to(folder))
