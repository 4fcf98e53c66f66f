from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class PlanningConfig(AppConfig):
    name = "billing.planning"
    verbose_name = _("Declared volumes and forecasts")
