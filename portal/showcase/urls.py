from django.urls import path

from portal.showcase import views

app_name = "showcase"

urlpatterns = [
    path("", views.offer_list, name="list"),
    # Two segments, so that no offer's code can be mistaken for it.
    path("compare/file/", views.compare, name="compare"),
    path("compare/template.xlsx", views.readings_template, name="template"),
    path("<slug:code>/", views.offer_detail, name="detail"),
]
