"""Queueing the reminders whose day has come."""

import json
from collections import defaultdict
from datetime import date
from hashlib import sha256

from django.db import transaction
from django.db.models import Exists, Max, OuterRef

from billing.core.changes import chunks
from billing.core.locks import lock
from billing.market import queries as market
from billing.notices.models import Message, Notice
from billing.notices.operations import NewNotice, queue
from billing.obligations import queries, steps
from billing.obligations.models import Reminded
from billing.obligations.steps import Reminder


def remind(*, on: date) -> int:
    """Queue one notice for each contract and kind that has a new step, and count them. Safe to repeat."""
    calendar = market.calendar()
    due: dict[int, list[Reminder]] = defaultdict(list)
    for obligation in queries.of_consumers(on=on):
        if obligation.contract and (reminder := steps.reached(obligation, calendar, on=on)):
            due[obligation.contract.pk].append(reminder)
    return sum(_queue({pk: due[pk] for pk in ids}, on) for ids in chunks(sorted(due)))


def stands(notice: Notice, on: date) -> bool:
    """Whether every line of a queued reminder is still true, to the kopeck."""
    assert notice.contract
    calendar = market.calendar()
    reminders = (steps.reached(each, calendar, on=on) for each in queries.of_contract(notice.contract, on=on))
    now = [reminder.item() for reminder in reminders if reminder]
    return all(item in now for item in notice.params["items"])


@transaction.atomic
def _queue(due: dict[int, list[Reminder]], on: date) -> int:
    lock("reminders")
    earlier = Reminded.objects.filter(contract__in=due)
    # A notice is dropped whole when one of its invoices is paid. The others must still be brought to mind.
    messages = Message.objects.filter(notice__key=OuterRef("notice_key"))
    earlier.filter(Exists(messages), ~Exists(messages.exclude(status=Message.Status.DROPPED))).delete()
    last = {(key, day): step for key, day, step in earlier.values_list("key", "due_on").annotate(Max("step"))}

    fresh: dict[tuple[int, str], list[Reminder]] = defaultdict(list)
    for contract_id, reminders in due.items():
        for each in sorted(reminders, key=lambda each: (each.obligation.due_on, each.obligation.key)):
            sent = last.get((each.obligation.key, each.obligation.due_on))
            if sent is None or sent < each.step:
                fresh[contract_id, each.kind].append(each)

    notices, marks = [], []
    for (contract_id, kind), reminders in fresh.items():
        params = {"items": [each.item() for each in reminders]}
        key = f"{kind}:{sha256(json.dumps(params).encode()).hexdigest()}"
        notices.append(NewNotice(key=key, kind=kind, contract_id=contract_id, created_on=on, params=params))
        marks += [
            Reminded(contract_id=contract_id, key=owed.key, due_on=owed.due_on, step=step, notice_key=key)
            for owed, step in reminders
        ]
    Reminded.objects.bulk_create(marks)
    return queue(notices)
