"""The page on which an obligation is done, by the name of its route."""

from typing import NamedTuple

from billing.obligations.duties import Duty, Obligation


class Target(NamedTuple):
    #: One in `cabinet:` takes the account number before `args`.
    page: str
    args: tuple[object, ...] = ()
    query: dict[str, str] | None = None


def in_cabinet(obligation: Obligation) -> Target:
    duty, document = obligation.duty, obligation.document
    if document and (duty == Duty.SIGN or obligation.is_done):
        return Target("cabinet:document_page", (document.pk,))
    match duty:
        case Duty.DECLARE | Duty.REPORT:
            return Target("cabinet:volumes_month", (obligation.month,))
        case Duty.FORECAST:
            return Target("cabinet:forecasts", query={"month": str(obligation.month)})
        case Duty.RENEW | Duty.CHOOSE:
            return Target("cabinet:contract")
    return Target("cabinet:money")


def in_admin(obligation: Obligation) -> Target:
    """For the supplier's."""
    record = (obligation.record_id,)
    match obligation.duty:
        case Duty.APPLICATION:
            return Target("admin:applications_application_change", record)
        case Duty.REQUEST:
            return Target("admin:lifecycle_request_change", record)
        case Duty.ISSUE:
            return Target("admin:close_month")
        case Duty.ADVANCE:
            return Target("admin:issue_advances")
    if obligation.record_id:
        return Target("admin:payouts_register_change", record)
    return Target("admin:payouts_due")
