from datetime import date
from zipfile import ZipFile

import pytest
from django.core.management import call_command

from billing.charges.late import charge_late
from billing.signing.bulk import month_archive
from offers.hours import Month
from tests import builders


@pytest.mark.parametrize(
    ("month", "kinds"), [("2026-03", {"invoice", "act"}), ("2026-04", set()), ("2026-05", {"late_charges"})]
)
def test_a_document_goes_by_its_month_of_supply_or_else_by_that_of_its_issue(db, tmp_path, month, kinds):
    contract = builders.contract("okko-4", account="100001")
    builders.settled(contract, on=date(2026, 4, 8))
    charge_late(on=date(2026, 5, 31))
    expected = sorted(
        f"100001_{each.month}_{each.number}.pdf" if each.month else f"100001_{each.number}.pdf"
        for each in contract.documents.filter(kind__in=kinds)
    )
    assert len(expected) == len(kinds)

    call_command("export_documents", month, tmp_path / "out")

    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == expected
    with month_archive(Month.parse(month), part=1) as archive:
        assert sorted(ZipFile(archive).namelist()) == expected
