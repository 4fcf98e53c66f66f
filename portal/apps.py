from django.apps import AppConfig
from django.urls import register_converter

from portal.converters import AccountConverter, MonthConverter


class PortalConfig(AppConfig):
    name = "portal"

    def ready(self) -> None:
        from portal.checks import refuse_unsafe_settings

        refuse_unsafe_settings()
        register_converter(AccountConverter, "account")
        register_converter(MonthConverter, "month")
