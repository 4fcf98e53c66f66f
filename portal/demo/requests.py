"""A little life for the contracts: their renewals, and requests that are answered, waiting and overdue."""

from datetime import date

from django.db import transaction

from billing.contracts.models import Contract
from billing.lifecycle import operations
from billing.lifecycle.models import Request
from offers.hours import DAY
from portal.demo import cast


@transaction.atomic
def generate(*, today: date) -> None:
    operations.advance(on=today)
    if Request.objects.exists():
        return
    home, neighbour, company = (
        Contract.objects.get(account=next(each.account for each in cast.CUSTOMERS if each.number == number))
        for number in (1, 2, 8)
    )

    def ask(contract: Contract, kind: str, text: str, days_ago: int) -> Request:
        return operations.make_request(contract, kind=kind, text=text, on=today - days_ago * DAY, author=None)

    ask(neighbour, Request.Kind.COMPLAINT, "Рахунок надійшов із запізненням (приклад).", 40)
    question = ask(home, Request.Kind.QUESTION, "Чому відпуск у різні години коштує по-різному? (приклад)", 6)
    operations.answer_request(
        question,
        grant=True,
        answer="Ми купуємо його за ціною РДН кожної години. Ціни видно на сторінці місяця (приклад).",
        on=today - 2 * DAY,
        author=None,
    )
    operations.change_requisites(company, values={"payout_iban": cast.iban(7007)}, on=today, author=None)
