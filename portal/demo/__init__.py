"""An invented supplier with a year of generated history, for trying the product out.

Each step adds only what is absent, so a later run catches up and keeps whatever a visitor has changed.
"""

from datetime import date

from django.utils import timezone

from billing.core.progress import Progress, silent
from billing.notices.operations.routing import route
from portal.demo import applications, closing, guard, logins, market, metering, parties, requests
from portal.installation import set_up


def prepare(*, today: date, progress: Progress = silent) -> list[logins.Login]:
    """Fill the database up to `today`, and give each login a new password.

    Raises `RealDataError`, before any change, if the database holds anything but the demo.
    """
    guard.refuse_real_data()
    set_up()
    first = parties.register(today=today)
    market.generate(first, today=today)
    metering.generate(first, today=today)
    closing.close_months(first, today=today, progress=progress)
    requests.generate(today=today)
    applications.generate(today=today)
    # Kept even if a mail server is set up: the demo's addresses are invented.
    route(channels=(), at=timezone.now())
    return logins.renew()
