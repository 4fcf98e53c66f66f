"""Each takes the day as `on` and the login as `author`. A `RefusedError` leaves nothing stored.

Who may call which is the caller's to check.
"""

from billing.lifecycle.operations.answers import answer_request
from billing.lifecycle.operations.changing import (
    end_active_status,
    find_ineligible,
    give_up_active_status,
    request_offer,
)
from billing.lifecycle.operations.daily import advance
from billing.lifecycle.operations.details import change_requisites
from billing.lifecycle.operations.leaving import (
    decline_renewal,
    give_notice,
    record_failed_switch,
    record_leaving,
    withdraw_notice,
)
from billing.lifecycle.operations.new_terms import announce_terms, refuse_terms
from billing.lifecycle.operations.requests import make_request, withdraw_request

__all__ = [
    "advance",
    "announce_terms",
    "answer_request",
    "change_requisites",
    "decline_renewal",
    "end_active_status",
    "find_ineligible",
    "give_notice",
    "give_up_active_status",
    "make_request",
    "record_failed_switch",
    "record_leaving",
    "refuse_terms",
    "request_offer",
    "withdraw_notice",
    "withdraw_request",
]
