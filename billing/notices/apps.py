from django.apps import AppConfig
from django.utils.module_loading import autodiscover_modules
from django.utils.translation import gettext_lazy as _


class NoticesConfig(AppConfig):
    name = "billing.notices"
    verbose_name = _("Notices")

    def ready(self) -> None:
        autodiscover_modules("notices")
