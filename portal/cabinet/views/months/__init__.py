"""A year, a month, a day and an hour, each explained; and the prices to come."""

from django.urls import path

from portal.cabinet.views.months import pages, prices, year

urlpatterns = [
    path("months/", year.month_list, name="months"),
    path("months/<month:month>/", pages.month_page, name="month"),
    path("months/<month:month>/hours.xlsx", pages.month_xlsx, name="month_xlsx"),
    path("months/<month:month>/<int:day>/", pages.day_page, name="day"),
    path("months/<month:month>/<int:day>/<int:hour>/", pages.hour_page, name="hour"),
    path("prices/", prices.price_page, name="prices"),
]
