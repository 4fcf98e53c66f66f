"""Hourly forecasts. `?site=EIC&month=YYYY-MM` chooses which."""

from django.urls import path

from portal.cabinet.views.forecasts import pages

urlpatterns = [
    path("forecasts/", pages.grid_page, name="forecasts"),
    path("forecasts/edit/", pages.edit, name="forecast_edit"),
    path("forecasts/template.xlsx", pages.template_xlsx, name="forecast_xlsx"),
]
