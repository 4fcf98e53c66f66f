"""Telling an applicant what became of an application."""

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from billing.applications.models import Application, Event
from billing.notices.kinds import Kind, Wording, register
from billing.notices.models import Group, Notice
from billing.notices.operations import NewNotice, queue

Status = Application.Status


def announce(application: Application, event: Event) -> None:
    """A withdrawal is the applicant's own doing, and is not told."""
    if application.status == Status.WITHDRAWN:
        return
    notice = NewNotice(
        key=f"application:{event.pk}",
        kind=OUTCOME.name,
        user_id=application.applicant_id,
        created_on=event.happened_on,
        params={
            "number": application.pk,
            "status": application.status,
            "reason": event.reason,
            "account": application.contract and application.contract.account,
        },
    )
    queue([notice])


def _word(notice: Notice) -> Wording:
    params = notice.params
    if params["status"] == Status.ACCEPTED:
        title = _("Application No. %(number)s is accepted")
        text = _("The contract is made. Your account number is %(account)s.")
    elif params["status"] == Status.RETURNED:
        title = _("Application No. %(number)s needs changes")
        text = _("Please change it and sign it again. The reason: %(reason)s")
    else:
        title = _("Application No. %(number)s is refused")
        text = _("We cannot accept it. The reason: %(reason)s")
    return Wording(title % params, text % params, page="joining:detail", args=(params["number"],))


OUTCOME = Kind(
    name="application",
    label=gettext_lazy("The answer to an application"),
    group=Group.CONTRACT,
    word=_word,
    contractual=True,
)
register(OUTCOME)
