from django.urls import include, path, re_path

from portal.accounts import views

urlpatterns = [
    path("profile/", views.profile, name="profile"),
    re_path(r"^confirm-email/(?P<key>[-:\w]+)/$", views.ConfirmEmailView.as_view()),
    path("", include("allauth.urls")),
]
