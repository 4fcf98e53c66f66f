"""The TurboSMS HTTP API as an `SmsGateway`."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import httpx
from django.utils.translation import gettext as _
from pydantic import BaseModel, ValidationError

from billing.notices.channels import Outcome, Status

_ACCEPTED = {0, 800, 801}
_PARTLY_ACCEPTED = {802, 803}
_SENT_ALREADY = 507
_OUR_ACCOUNT = {103, 104, 105, 106, 203, 301, 200, 302, 400, 401}
_NUMBER_REFUSED = {305, 404, 406, 407}
_BUSY = {503, 504, 999}
_FATES = {
    **dict.fromkeys(("Delivered", "Read"), Status.DELIVERED),
    **dict.fromkeys(("Undelivered", "Rejected", "Expired", "Failed", "Cancelled"), Status.FAILED),
}


class _Row(BaseModel):
    message_id: str | int | None = None
    response_code: int = 0
    status: str | None = None


class _Reply(BaseModel):
    response_code: int
    response_result: list[_Row] | None = None


class _NoReplyError(Exception):
    def __init__(self, detail: str, *, needs_staff: bool = False) -> None:
        self.outcome = Outcome(Status.WAITING, detail, needs_staff=needs_staff, is_outage=True)


@dataclass(frozen=True, kw_only=True)
class TurboSms:
    url: str
    token: str = field(repr=False)
    sender: str
    timeout: float = 15

    def send(self, *, phone: str, text: str, token: str) -> Outcome:
        body = {
            "recipients": [phone.removeprefix("+")],
            "sms": {"sender": self.sender, "text": text},
            "sequence_id": token,
        }
        try:
            reply = self._post("send", body)
        except _NoReplyError as error:
            return error.outcome
        if reply.response_code not in _ACCEPTED | _PARTLY_ACCEPTED or not reply.response_result:
            return _outcome(reply.response_code)
        row = reply.response_result[0]
        outcome = _outcome(row.response_code)
        if outcome.status == Status.SENT:
            return replace(outcome, gateway_id=str(row.message_id or ""))
        return replace(outcome, spends_token=True)

    def reports(self, gateway_ids: Collection[str]) -> dict[str, Outcome]:
        try:
            rows = self._post("status", {"messages": list(gateway_ids)}).response_result or []
        except _NoReplyError:
            return {}
        return {
            str(row.message_id): Outcome(fate, f"TurboSMS {row.status}", spends_token=fate == Status.FAILED)
            for row in rows
            if (fate := _FATES.get(row.status or ""))
        }

    def _post(self, method: str, body: dict[str, Any]) -> _Reply:
        try:
            response = httpx.post(
                f"{self.url.rstrip('/')}/message/{method}.json",
                json=body,
                headers={"Authorization": f"Bearer {self.token}"},
                timeout=self.timeout,
            )
        except httpx.HTTPError as error:
            # Only the name: the text of an error about a header would quote the token.
            raise _NoReplyError(type(error).__name__) from None
        try:
            return _Reply.model_validate_json(response.content)
        except ValidationError:
            code = response.status_code
            raise _NoReplyError(f"HTTP {code}", needs_staff=code < 500 and code != 429) from None


def _outcome(code: int) -> Outcome:
    detail = f"TurboSMS {code}"
    if code in _ACCEPTED or code == _SENT_ALREADY:
        return Outcome(Status.SENT, detail)
    if code in _NUMBER_REFUSED:
        return Outcome(Status.FAILED, f"{detail}: {_('the number is refused')}", spends_token=True)
    if code in _BUSY:
        return Outcome(Status.WAITING, detail, is_outage=True)
    if code in _OUR_ACCOUNT:
        detail = f"{detail}: {_('check the token, the balance and the sender’s name')}"
    return Outcome(Status.WAITING, detail, needs_staff=True, is_outage=code in _OUR_ACCOUNT)
