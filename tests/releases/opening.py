"""Upgrades the installation in `KABINET_DATA` and checks that it is whole, in a process of its own."""

import csv
import io

import django

django.setup()

from django.apps import apps  # noqa: E402
from django.conf import settings  # noqa: E402
from django.core.management import call_command  # noqa: E402

from billing.documents import files  # noqa: E402
from billing.documents.models import Document, DocumentFile  # noqa: E402
from billing.settlements.explaining import explain  # noqa: E402
from billing.settlements.models import Settlement  # noqa: E402
from billing.settlements.operations import close_month  # noqa: E402
from billing.settlements.outcomes import Status  # noqa: E402

call_command("migrate", verbosity=0)

expectations = list(settings.DATA_FOLDER.glob("expected/*.csv"))
assert expectations
for path in expectations:
    expected = list(csv.DictReader(io.StringIO(path.read_text(encoding="utf-8"))))
    call_command("export_data", path.stem, stdout=(text := io.StringIO()))
    found = csv.DictReader(io.StringIO(text.getvalue()))
    assert [{column: row[column] for column in expected[0]} for row in found] == expected, path.stem

for model in apps.get_models():
    list(model._default_manager.all())
for document in Document.objects.all():
    assert document.content.heading.contract.account == document.contract.account
assert files.pdf(DocumentFile.objects.earliest("pk").document).startswith(b"%PDF")
for settlement in Settlement.objects.all():
    assert sum(sum(site.export_amount) for site in explain(settlement).sites) == settlement.export_net

last = Settlement.objects.latest("pk")
assert close_month(last.month, on=last.issued_on).counts == {Status.UNCHANGED: 3}
