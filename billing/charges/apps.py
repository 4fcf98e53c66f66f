from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ChargesConfig(AppConfig):
    name = "billing.charges"
    verbose_name = _("Late charges and fines")
