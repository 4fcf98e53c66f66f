"""What `AUTH_PASSWORD_VALIDATORS` adds to Django's checks. It runs for every way of setting a password."""

import re

from allauth.core import context as current
from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.models import Supplier
from billing.obligations import feeds
from billing.obligations.models import Feed
from portal.accounts.models import User
from portal.api import tokens

_PRODUCT_WORDS = "kabinet cabinet кабінет особистий"
_SHORTEST_WORD = 4
#: Characters that a password must have besides the supplier's words, as many as any password must.
_LEAST_LEFT = 8


class SupplierWordsValidator:
    """Refuses a password that is little more than the supplier's name, site, code or phone."""

    def validate(self, password: str, user: User | None = None) -> None:
        rest, found = re.subn("|".join(_supplier_words()), "", password, flags=re.IGNORECASE)
        if found and len(rest) < _LEAST_LEFT:
            raise ValidationError(self.get_help_text(), code="supplier_words")

    def get_help_text(self) -> str:
        return _("A password made of the supplier’s name, site or numbers is easy to guess.")


def _supplier_words() -> list[str]:
    """Longest first, so that one is not taken for a shorter one with something left over."""
    texts = [_PRODUCT_WORDS, *settings.ALLOWED_HOSTS]
    if supplier := Supplier.objects.first():
        domain, local_phone = supplier.email.rpartition("@")[2], supplier.phone.removeprefix("+38")
        texts += [supplier.name, supplier.website, domain, supplier.tax_id, supplier.phone, local_phone]
    return sorted(re.findall(rf"\w{{{_SHORTEST_WORD},}}", " ".join(texts)), key=len, reverse=True)


class RevokeOnChange:
    """Revokes a login's API tokens and calendar links, which whoever knew its former password may hold.

    It refuses nothing. Django tells only validators that a password has been saved.
    """

    def validate(self, password: str, user: User | None = None) -> None:
        pass

    def get_help_text(self) -> str:
        return _("A new password logs other devices out, and revokes API tokens and calendar links.")

    def password_changed(self, password: str, user: User) -> None:
        revoked = tokens.of_user(user).update(revoked_at=timezone.now())
        links = list(Feed.objects.filter(membership__user=user).select_related("membership"))
        for link in links:
            feeds.revoke(link.membership)
        if revoked:
            _tell(_("API tokens revoked: %d. Programs that used them need new ones.") % revoked)
        if links:
            _tell(_("Calendar links turned off: %d. New ones are made in the calendar.") % len(links))


def _tell(text: str) -> None:
    if current.request:
        messages.warning(current.request, text)
