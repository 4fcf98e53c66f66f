import pytest
from django.contrib.auth.models import Permission

from portal.accounts.models import User


@pytest.fixture
def staff(db, client):
    """A superuser's browser."""
    client.force_login(User.objects.create_superuser("chief@example.com"))
    return client


@pytest.fixture
def clerk(db, client):
    """Makes the browser of a member of staff who has only the permissions named."""

    def log_in(*codenames):
        user = User.objects.create_user("clerk@example.com", is_staff=True)
        user.user_permissions.set(Permission.objects.filter(codename__in=codenames))
        client.force_login(user)
        return client

    return log_in
