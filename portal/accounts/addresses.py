"""Which e-mail addresses a login has proved to be its own, and what follows from that."""

from allauth.account.models import EmailAddress

from billing.contracts import access
from portal.accounts.models import User


def verified_emails(user: User) -> list[str]:
    return list(EmailAddress.objects.filter(user=user, verified=True).values_list("email", flat=True))


def link_contracts(user: User) -> None:
    """Give the login the contracts that have its verified address."""
    access.link_contracts(user_id=user.pk, verified_emails=verified_emails(user))


def mark_verified(user: User) -> None:
    """Record that the login's own address is proved, by other means than a confirmation link."""
    EmailAddress.objects.filter(user=user).exclude(email=user.email.lower()).delete()
    EmailAddress.objects.update_or_create(
        user=user, email=user.email.lower(), defaults={"verified": True, "primary": True}
    )


def drop_pending_changes(email: str) -> None:
    """Forget other logins' unconfirmed requests to move to this address, so that its holder can sign up."""
    EmailAddress.objects.filter(email=email, verified=False).exclude(user__email__iexact=email).delete()


def make_way(address: EmailAddress) -> bool:
    """Remove an unfinished sign-up that sits on this address. False if a real login has it."""
    others = User.objects.filter(email__iexact=address.email).exclude(pk=address.user_id)
    others.filter(is_staff=False, last_login=None, memberships=None).exclude(
        pk__in=EmailAddress.objects.filter(verified=True).values("user")
    ).delete()
    return not others.exists()
