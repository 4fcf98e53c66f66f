from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class SigningConfig(AppConfig):
    name = "billing.signing"
    verbose_name = _("Qualified signatures")
