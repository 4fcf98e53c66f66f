"""The words of reminders."""

from functools import partial

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.core import formats
from billing.notices.kinds import Kind, Wording, register
from billing.notices.models import Group, Notice
from billing.obligations import reminders, steps, targets
from billing.obligations.duties import Duty, Obligation
from billing.obligations.steps import Reminder

#: By duty and whether it is overdue: the title, and what follows from doing nothing.
_WORDS: dict[tuple[Duty, bool], tuple[StrOrPromise, StrOrPromise]] = {
    (Duty.PAY, False): (
        gettext_lazy("Time to pay"),
        gettext_lazy("A payment counts from the day on which the money reaches us."),
    ),
    (Duty.PAY, True): (
        gettext_lazy("A payment is overdue"),
        gettext_lazy(
            "We have not seen the money yet. If you have just paid, thank you: nothing more is needed."
        ),
    ),
    (Duty.DECLARE, False): (
        gettext_lazy("Time to declare your volume"),
        gettext_lazy("Your offer asks how much energy you expect to take."),
    ),
    (Duty.DECLARE, True): (
        gettext_lazy("Your volume is not declared"),
        gettext_lazy("The cabinet still takes it, but not for long."),
    ),
    (Duty.FORECAST, False): (
        gettext_lazy("Time to send your hourly forecast"),
        gettext_lazy("The cabinet can suggest one from your readings."),
    ),
    (Duty.FORECAST, True): (
        gettext_lazy("Your hourly forecast has not come"),
        gettext_lazy("You can still send it for the days that are open. Only you can forecast your export."),
    ),
    (Duty.SIGN, False): (
        gettext_lazy("A document awaits your signature"),
        gettext_lazy("Sign it in the cabinet, or refuse and say why."),
    ),
    (Duty.SIGN, True): (
        gettext_lazy("The term for signing has passed"),
        gettext_lazy("Sign it in the cabinet, or refuse and say why."),
    ),
    (Duty.REPORT, False): (
        gettext_lazy("Time to report your actual volume"),
        gettext_lazy("The cabinet takes no report after that day."),
    ),
    (Duty.RENEW, False): (
        gettext_lazy("Your contract will soon renew"),
        gettext_lazy("To stay with us for another year, you need do nothing."),
    ),
    (Duty.CHOOSE, False): (
        gettext_lazy("Time to choose another offer"),
        gettext_lazy("The contract cannot stay on its present offer."),
    ),
    (Duty.CHOOSE, True): (
        gettext_lazy("Another offer is not chosen"),
        gettext_lazy("The contract cannot stay on its present offer."),
    ),
}


def _word(duty: Duty, title: StrOrPromise, advice: StrOrPromise, notice: Notice) -> Wording:
    owed = [Reminder.of_item(duty, item).obligation for item in notice.params["items"]]
    lines, total = [_line(each) for each in owed], sum(each.amount or 0 for each in owed)
    if total and len(owed) > 1:
        lines.append(_("In all: %s UAH.") % formats.money(total))
    target = targets.in_cabinet(owed[0])
    return Wording(
        title=str(title),
        text="\n".join([*lines, "", str(advice)]),
        sms=f"{title}. {_term(owed[0], total)}",
        page=target.page,
        args=target.args,
    )


def _line(obligation: Obligation) -> str:
    return f"{obligation.title}. {_term(obligation, obligation.amount)}"


def _term(obligation: Obligation, amount: int | None) -> str:
    day = formats.day(obligation.due_on)
    if amount:
        return _("%(sum)s UAH, last day: %(day)s.") % {"sum": formats.money(amount), "day": day}
    return _("Last day: %s.") % day


register(
    *(
        Kind(
            name=steps.kind_name(duty, is_overdue=is_overdue),
            label=title,
            group=Group.REMINDERS,
            word=partial(_word, duty, title, advice),
            by_sms=duty != Duty.RENEW,
            is_relevant=reminders.stands,
        )
        for (duty, is_overdue), (title, advice) in _WORDS.items()
    )
)
