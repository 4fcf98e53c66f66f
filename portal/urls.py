from allauth.account.decorators import secure_admin_login
from django.contrib import admin
from django.urls import include, path
from django.views.i18n import set_language

from portal import views
from portal.cabinet.views import deadlines

urlpatterns = [
    path("", views.start, name="start"),
    path("healthz", views.health, name="health"),
    path("language/", set_language, name="set_language"),
    path("", include("portal.api.urls")),
    path("accounts/", include("portal.accounts.urls")),
    path("offers/", include("portal.showcase.urls")),
    path("apply/", include("portal.joining.urls")),
    path("cabinet/", include("portal.cabinet.urls")),
    path("calendar/<slug:token>.ics", deadlines.feed, name="calendar_feed"),
    # Staff log in where everyone does, with the same limits on attempts.
    path("admin/login/", secure_admin_login(admin.site.login)),
    path("admin/", admin.site.urls),
]
