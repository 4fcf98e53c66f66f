from typing import Any

from django.apps import AppConfig
from django.db import connections
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class FeedsConfig(AppConfig):
    name = "billing.feeds"
    verbose_name = _("Fetching")

    def ready(self) -> None:
        post_migrate.connect(_add_feeds, sender=self)


def _add_feeds(*, using: str, **kwargs: Any) -> None:
    from billing.feeds.models import Feed

    if Feed._meta.db_table in connections[using].introspection.table_names():
        Feed.objects.using(using).bulk_create([Feed(kind=kind) for kind in Feed.Kind], ignore_conflicts=True)
