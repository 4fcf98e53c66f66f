from datetime import date, datetime, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from billing.notices.kinds import KINDS, Kind, Wording
from billing.notices.models import Group, Notice
from billing.notices.operations import NewNotice, queue
from tests import builders

NOON = datetime(2026, 4, 10, 12, tzinfo=ZoneInfo("Europe/Kyiv"))
_keys = count()


def later(**span):
    return NOON + timedelta(**span)


def reachable(**fields):
    return builders.contract(email="consumer@example.com", phone="+380671234567", **fields)


def add_kind(monkeypatch, **fields):
    """The kind "example", a reminder that says what its params do."""
    fields = {"by_sms": True, "word": lambda notice: Wording(**notice.params), **fields}
    monkeypatch.setitem(
        KINDS, "example", Kind(name="example", label="Приклад", group=Group.REMINDERS, **fields)
    )


def example(contract, *, title="Сплатіть", text="Строк минає.", sms="Строк минає."):
    key, params = f"example:{next(_keys)}", {"title": title, "text": text, "sms": sms}
    queue(
        [
            NewNotice(
                key=key, kind="example", contract_id=contract.pk, created_on=date(2026, 4, 10), params=params
            )
        ]
    )
    return Notice.objects.get(key=key)
