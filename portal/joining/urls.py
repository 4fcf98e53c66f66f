from django.urls import path
from django.views.generic import RedirectView

app_name = "joining"

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="start"), name="list"),
    path("new/<slug:code>/", RedirectView.as_view(url="/"), name="start"),
]
