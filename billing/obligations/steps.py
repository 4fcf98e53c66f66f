"""On which days an obligation is brought to mind."""

from datetime import date
from typing import NamedTuple, Self, TypedDict

from billing.documents.models import Document
from billing.obligations.duties import Duty, Obligation
from offers.hours import Month
from offers.workdays import Calendar

#: Calendar days before the deadline.
BEFORE = {
    Duty.PAY: (3,),
    Duty.DECLARE: (3,),
    Duty.FORECAST: (3,),
    Duty.SIGN: (2,),
    Duty.REPORT: (3,),
    Duty.RENEW: (14,),
    Duty.CHOOSE: (30, 3),
}
#: Working days after it. Money paid on the last day is in the next day's statement, so that day is left out.
AFTER = {
    Duty.PAY: (2, 10),
    Duty.DECLARE: (1,),
    Duty.FORECAST: (1,),
    Duty.SIGN: (1,),
    Duty.CHOOSE: (1,),
}


class Item(TypedDict):
    """A reminder as its notice keeps it."""

    key: str
    due_on: str
    step: int
    amount: int | None
    month: str | None
    #: Its id, kind and number.
    document: list[str] | None


class Reminder(NamedTuple):
    obligation: Obligation
    #: Days before the deadline, below zero, or working days after it.
    step: int

    @property
    def kind(self) -> str:
        return kind_name(self.obligation.duty, is_overdue=self.step > 0)

    def item(self) -> Item:
        owed, document = self.obligation, self.obligation.document
        return Item(
            key=owed.key,
            due_on=owed.due_on.isoformat(),
            step=self.step,
            amount=owed.amount,
            month=str(owed.month) if owed.month else None,
            document=[str(document.pk), document.kind, document.number] if document else None,
        )

    @classmethod
    def of_item(cls, duty: Duty, item: Item) -> Self:
        """With enough of its obligation to word it and link to it."""
        named = item["document"]
        obligation = Obligation(
            duty=duty,
            key=item["key"],
            due_on=date.fromisoformat(item["due_on"]),
            amount=item["amount"],
            month=Month.parse(item["month"]) if item["month"] else None,
            document=Document(pk=int(named[0]), kind=named[1], number=named[2]) if named else None,
        )
        return cls(obligation, item["step"])


def kind_name(duty: Duty, *, is_overdue: bool) -> str:
    return f"{duty}_{'overdue' if is_overdue else 'soon'}"


def reached(obligation: Obligation, calendar: Calendar, *, on: date) -> Reminder | None:
    """The latest step whose day has come. Those before the deadline mean nothing after it."""
    if obligation.is_optional or not obligation.is_outstanding(on):
        return None
    duty, due_on = obligation.duty, obligation.due_on
    if on <= due_on:
        steps = [-days for days in BEFORE[duty] if (due_on - on).days <= days]
    else:
        steps = [days for days in AFTER.get(duty, ()) if calendar.after(due_on, days) <= on]
    return Reminder(obligation, max(steps)) if steps else None
