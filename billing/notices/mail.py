"""Handing a letter to the mail server, and reading its answer."""

import smtplib
from contextlib import suppress

from django.core.mail import EmailMessage, get_connection

from billing.notices.channels import Outcome, Status


def send(letter: EmailMessage) -> Outcome:
    connection = get_connection()
    try:
        connection.open()
        connection.send_messages([letter])
    except smtplib.SMTPRecipientsRefused as error:
        return _refusal(*next(iter(error.recipients.values())))
    except smtplib.SMTPDataError as error:
        return _refusal(error.smtp_code, error.smtp_error)
    except smtplib.SMTPResponseException as error:
        detail = _answer(error.smtp_code, error.smtp_error)
        return Outcome(Status.WAITING, detail, needs_staff=error.smtp_code >= 500, is_outage=True)
    except OSError as error:
        return Outcome(Status.WAITING, repr(error), is_outage=True)
    except ValueError as error:
        # An address that cannot be put in a header.
        return Outcome(Status.FAILED, str(error))
    finally:
        # A letter that the server took is sent, however the parting goes.
        with suppress(OSError):
            connection.close()
    return Outcome(Status.SENT, letter.extra_headers["Message-ID"])


def _refusal(code: int, words: bytes | str) -> Outcome:
    return Outcome(Status.FAILED if code >= 500 else Status.WAITING, _answer(code, words))


def _answer(code: int, words: bytes | str) -> str:
    return f"SMTP {code} {words.decode(errors='replace') if isinstance(words, bytes) else words}"
