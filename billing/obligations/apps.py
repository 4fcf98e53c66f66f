from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ObligationsConfig(AppConfig):
    name = "billing.obligations"
    verbose_name = _("Deadlines")
