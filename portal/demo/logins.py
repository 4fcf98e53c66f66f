from typing import NamedTuple

from allauth.account.models import EmailAddress
from django.db import transaction
from django.utils.crypto import get_random_string

from portal.accounts.models import User
from portal.demo import cast

#: No two of these look alike.
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"
_NAMES = {
    cast.HOUSEHOLD_LOGIN: "Споживач 1 (приклад)",
    cast.BUSINESS_LOGIN: "Підписант 7 (приклад)",
    cast.STAFF_LOGIN: "Працівник (приклад)",
}


class Login(NamedTuple):
    email: str
    password: str


@transaction.atomic
def renew() -> list[Login]:
    """Give each login a new password. A verified address is what links a consumer's to its contracts."""
    logins = []
    for email, name in _NAMES.items():
        login = Login(email, get_random_string(16, _LETTERS))
        user, _created = User.objects.get_or_create(email=email, defaults={"name": name})
        user.is_active = True
        user.is_staff = user.is_superuser = email == cast.STAFF_LOGIN
        user.set_password(login.password)
        user.save()
        EmailAddress.objects.update_or_create(
            user=user, email=email, defaults={"verified": True, "primary": True}
        )
        logins.append(login)
    return logins
