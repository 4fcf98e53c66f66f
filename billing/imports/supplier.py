from collections.abc import Callable

from django.utils.translation import gettext as _

from billing.contracts.operations import save_supplier
from billing.core import codes
from billing.imports.common import ADDRESS, EMAIL, NAME, PHONE, TAX_ID
from billing.imports.reports import Report, Upload
from billing.tables.columns import Column, Layout
from billing.tables.rows import words

_REQUIRED: dict[Column, Callable[[str], str]] = {
    NAME: words(255),
    TAX_ID: codes.edrpou,
    ADDRESS: words(400),
    PHONE: codes.phone,
    EMAIL: codes.email,
    Column("licence", "license|ліцензія"): words(400),
    Column("energy_iban", "спецрахунок|рахунок із спеціальним режимом використання"): codes.iban,
    Column("current_iban", "поточний рахунок"): codes.iban,
    Column("signer_position", "посада підписанта|посада"): words(200),
    Column("signer_name", "підписант|ПІБ підписанта"): words(200),
}
LAYOUT = Layout(tuple(_REQUIRED), keys=(TAX_ID,))


def read(upload: Upload) -> Callable[[], Report]:
    table = upload.table(LAYOUT)
    details: dict[str, str] = {}
    for row in table:
        given = {}
        for column, parse in _REQUIRED.items():
            with row:
                given[column.name] = row.read(column, parse)
        with row:
            if details and given != details:
                row.refuse(NAME, _("There is one supplier, so the file must have one row."))
        details = given
    table.finish()
    return lambda: Report(save_supplier(**details), table.warnings)
