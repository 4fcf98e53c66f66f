from django.urls import include, path, re_path

from portal.accounts import views

urlpatterns = [
    path("profile/", views.profile, name="profile"),
    path("invitations/", views.invitation_list, name="invitations"),
    path(
        "invitations/<int:pk>/accept/", views.answer_invitation, {"accepts": True}, name="invitation_accept"
    ),
    path(
        "invitations/<int:pk>/decline/",
        views.answer_invitation,
        {"accepts": False},
        name="invitation_decline",
    ),
    # These two take the place of allauth's views, and go by its names.
    path("sessions/", views.session_list),
    re_path(r"^confirm-email/(?P<key>[-:\w]+)/$", views.ConfirmEmailView.as_view()),
    path("", include("allauth.urls")),
]
