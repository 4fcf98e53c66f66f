from collections import Counter
from collections.abc import Callable, Sequence

from django.utils.translation import gettext as _

from billing.bank.models import Outcome
from billing.bank.operations import Line, store_statement
from billing.core import formats
from billing.core.changes import Changes
from billing.imports.reports import Report, Upload, first_few
from billing.tables.statements import Statement, read_statement


def read(upload: Upload) -> Callable[[], Report]:
    statement = read_statement(upload.name, upload.stream, upload.progress)

    def store() -> Report:
        author_id = upload.author.pk if upload.author else None
        lines = store_statement(statement, name=upload.name, author_id=author_id, progress=upload.progress)
        return report(statement, lines)

    return store


def report(statement: Statement, lines: Sequence[Line]) -> Report:
    """Counts rows. A changed one was stored before, and could be matched only now."""
    changes = [Changes.of_one(existed=not line.is_new, differs=line.is_decided_now) for line in lines]
    warnings = list(statement.warnings)
    if not statement.entries:
        warnings.append(_("The statement has no movements of money."))
    if repeats := len(statement.entries) - len(lines):
        warnings.append(_("Rows counted once because they repeat a bank’s id: %d.") % repeats)

    def having(outcome: Outcome) -> list[Line]:
        return [line for line in lines if line.decision.outcome == outcome]

    warnings += first_few(
        _("%(account)s is not one of the supplier’s accounts. Its rows are kept, and not posted: %(count)d.")
        % {"account": account, "count": count}
        for account, count in Counter(line.row.account for line in having(Outcome.NOT_OURS)).items()
    )
    warnings += first_few(
        _("Rows in %(currency)s, not in hryvnias, are kept and not posted: %(count)d.")
        % {"currency": currency, "count": count}
        for currency, count in Counter(line.row.currency for line in having(Outcome.NOT_HRYVNIAS)).items()
    )
    if waiting := having(Outcome.WAITING):
        warnings.append(
            _("Rows that wait for staff to assign them: %(count)d, for UAH %(amount)s.")
            % {"count": len(waiting), "amount": formats.money(sum(abs(line.row.amount) for line in waiting))}
        )
    understood = {
        str(outcome.label): _("%(count)d, for UAH %(amount)s")
        % {"count": len(found), "amount": formats.money(sum(abs(line.row.amount) for line in found))}
        for outcome in (Outcome.PAYMENT, Outcome.PAYOUT, Outcome.OWN_TRANSFER, Outcome.OTHER_OUTGOING)
        if (found := having(outcome))
    }
    return Report(sum(changes, Changes()), warnings, understood)
