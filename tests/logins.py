"""Logins for tests of pages."""

import re

from django.core import mail

from portal.accounts import addresses
from portal.accounts.models import User

PASSWORD = "сонячна-панель-743"


def verified(email, **fields):
    user = User.objects.create_user(email, PASSWORD, **fields)
    addresses.mark_verified(user)
    return user


def last_link():
    """The link in the last letter sent."""
    return re.search(r"https?://\S+", mail.outbox[-1].body)[0]
