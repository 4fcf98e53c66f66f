from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminFileFieldWidget, UnfoldAdminTextInputWidget

from billing.signatures import MAX_FILE_BYTES
from billing.signing import trust
from billing.signing.models import Certificate, TrustChange
from portal.staff.pages.base import Page

_LONGEST_REASON = TrustChange._meta.get_field("reason").max_length


class CertificatesForm(forms.Form):
    file = forms.FileField(label=_("File: DER, PEM or p7b"), widget=UnfoldAdminFileFieldWidget)


class LoadCertificatesPage(Page):
    form_class = CertificatesForm
    title = button = _("Load certificates")
    introduction = _(
        "Intermediates are used at once. A root is trusted only after you compare its fingerprint."
    )
    route = "certificates-load/"
    url_name = "certificates_load"
    permission = "signing.add_certificate"

    def act(self, **cleaned: Any) -> HttpResponse:
        data = cleaned["file"].read(MAX_FILE_BYTES + 1)
        loaded = trust.load(data, author=self.request.user, at=timezone.now())
        summary = _(
            "Roots to compare: %(roots)d. Intermediates: %(intermediates)d. Known before: %(skipped)d."
        )
        messages.success(self.request, summary % (loaded._asdict() | {"roots": len(loaded.roots)}))
        if len(loaded.roots) == 1 and TrustPage.is_open_to(self.request):
            return redirect("admin:certificate_trust", loaded.roots[0].pk)
        return redirect("admin:signing_certificate_changelist")


class CertificatePage(Page):
    template_name = "signatures/staff_certificate.html"
    permission = "signing.change_certificate"

    @cached_property
    def certificate(self) -> Certificate:
        return get_object_or_404(Certificate, pk=self.kwargs["pk"])

    def audited(self) -> Certificate:
        return self.certificate

    def get_context_data(self, **kwargs: Any) -> dict[str, Any]:
        return super().get_context_data(certificate=self.certificate, **kwargs)


class TrustForm(forms.Form):
    reason = forms.CharField(
        label=_("What you compared the fingerprint with"),
        max_length=_LONGEST_REASON,
        widget=UnfoldAdminTextInputWidget,
    )


class TrustPage(CertificatePage):
    form_class = TrustForm
    title = _("Trust the certificate")
    introduction = _(
        "Whoever holds a trusted root’s key can sign in anyone’s name. Compare the whole fingerprint "
        "with one that you got from the authority by another way than this file."
    )
    button = _("The fingerprint matches: trust it")
    route = "certificate-trust/<int:pk>/"
    url_name = "certificate_trust"

    def act(self, **cleaned: Any) -> HttpResponse:
        trust.rely_on(self.certificate, author=self.request.user, at=timezone.now(), **cleaned)
        return redirect("admin:signing_certificate_change", self.certificate.pk)


class WithdrawalForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason for the decision"), max_length=_LONGEST_REASON, widget=UnfoldAdminTextInputWidget
    )


class WithdrawPage(CertificatePage):
    form_class = WithdrawalForm
    title = button = _("Withdraw the certificate")
    introduction = _("Later checks will not use it. Signatures that were verified stay so.")
    route = "certificate-withdraw/<int:pk>/"
    url_name = "certificate_withdraw"

    def act(self, **cleaned: Any) -> HttpResponse:
        trust.withdraw(self.certificate, author=self.request.user, at=timezone.now(), **cleaned)
        return redirect("admin:signing_certificate_change", self.certificate.pk)
