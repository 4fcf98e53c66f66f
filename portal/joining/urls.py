from django.urls import path

from billing.applications.readiness import Step
from portal.joining import signing, steps, views

app_name = "joining"

urlpatterns = [
    path("", views.application_list, name="list"),
    path("new/<slug:code>/", views.start, name="start"),
    path("check/", views.check, name="check"),
    path("<int:pk>/", views.detail, name="detail"),
    path("<int:pk>/applicant/", steps.details, {"step": Step.APPLICANT}, name="applicant"),
    path("<int:pk>/sites/", steps.sites, name="sites"),
    path("<int:pk>/sites/new/", steps.site, name="new_site"),
    path("<int:pk>/sites/<int:site_id>/", steps.site, name="site"),
    path("<int:pk>/sites/<int:site_id>/remove/", steps.remove_site, name="remove_site"),
    path("<int:pk>/supply/", steps.details, {"step": Step.SUPPLY}, name="supply"),
    path("<int:pk>/consent/", steps.details, {"step": Step.CONSENT}, name="consent"),
    path("<int:pk>/files/", steps.attachments, name="files"),
    path("<int:pk>/files/<int:file_id>/", views.attachment, name="file"),
    path("<int:pk>/files/<int:file_id>/remove/", steps.remove_file, name="remove_file"),
    path("<int:pk>/review/", signing.review, name="review"),
    path("<int:pk>/sign/", signing.qualified, name="sign"),
    path("<int:pk>/demo-signature/", signing.demo_signature, name="demo_signature"),
    path("<int:pk>/signed/<int:signature_id>.zip", signing.bundle, name="bundle"),
    path("<int:pk>/application.pdf", views.pdf, name="pdf"),
    path("<int:pk>/signed/<int:signature_id>.pdf", views.signed_pdf, name="signed_pdf"),
    path("<int:pk>/withdraw/", views.withdraw, name="withdraw"),
    path("<int:pk>/delete/", views.delete, name="delete"),
]
