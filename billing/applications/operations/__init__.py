from billing.applications.operations.answers import (
    accept,
    accept_overdue,
    refuse,
    return_for_changes,
    withdraw,
)
from billing.applications.operations.drafting import (
    attach,
    delete_draft,
    remove_file,
    remove_site,
    save_details,
    save_site,
    start,
)
from billing.applications.operations.signing import issue_code, prepare_pdf, sign_with_code, submit

__all__ = [
    "accept",
    "accept_overdue",
    "attach",
    "delete_draft",
    "issue_code",
    "prepare_pdf",
    "refuse",
    "remove_file",
    "remove_site",
    "return_for_changes",
    "save_details",
    "save_site",
    "sign_with_code",
    "start",
    "submit",
    "withdraw",
]
