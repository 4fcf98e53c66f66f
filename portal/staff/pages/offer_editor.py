"""Writing an offer, previewing it, trying it on a billed month and publishing it."""

import hashlib
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import Any

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone
from django.utils.http import content_disposition_header
from django.utils.translation import gettext_lazy as _

from billing.contracts.criteria import served_operators
from billing.contracts.models import OfferVersion
from billing.core import formats
from billing.core.errors import RefusedError
from billing.lifecycle.wording import differences
from billing.settlements.trial import try_terms
from offers.terms import Terms
from portal.showcase.queries import national_rates
from portal.staff import audit
from portal.staff.offer_editor import publishing
from portal.staff.offer_editor.forms import PublishForm, TermsForm, TrialForm
from portal.staff.pages.base import Page

#: Drafting stores nothing and shows no consumer. These steps do.
_STEP_PERMISSIONS = {"trial": "settlements.view_settlement", "publish": "contracts.add_offerversion"}
_LONGEST_ID = 18


class OfferEditorPage(Page):
    """Blank, or from the version whose id is in `?copy=` or `?revise=`. The draft lives only in the form."""

    template_name = "staff/offer_editor/page.html"
    title = _("Offer editor")
    route = "offer-editor/"
    url_name = "offer_editor"
    permission = "contracts.view_offer"
    published: OfferVersion | None = None

    @cached_property
    def origin(self) -> OfferVersion | None:
        if not (pk := self.request.GET.get("revise") or self.request.GET.get("copy")):
            return None
        if not pk.isdecimal() or len(pk) > _LONGEST_ID:
            raise Http404
        return get_object_or_404(OfferVersion, pk=pk)

    @property
    def revised(self) -> OfferVersion | None:
        return self.origin if self.request.GET.get("revise") else None

    @property
    def step(self) -> str:
        return self.request.POST.get("step", "")

    @cached_property
    def earliest(self) -> date | None:
        return publishing.earliest_day(self.revised, on=timezone.localdate()) if self.revised else None

    @cached_property
    def trial_form(self) -> forms.Form:
        return self._step_form(TrialForm, offer=self.origin and self.origin.offer_id)

    @cached_property
    def publish_form(self) -> forms.Form:
        return self._step_form(PublishForm, effective_from=self.earliest or timezone.localdate())

    def _step_form(self, form_class: type[forms.Form], **initial: Any) -> forms.Form:
        """Checked only by its own button. Under the others it keeps what was typed."""
        if self.step == form_class.prefix:
            return form_class(self.request.POST)
        typed = {
            name: self.request.POST.get(f"{form_class.prefix}-{name}", initial.get(name))
            for name in form_class.base_fields
        }
        return form_class(initial=typed)

    def get_form(self, form_class: Any = None) -> TermsForm:
        origin = self.origin.terms if self.origin else None
        return TermsForm(origin=origin, is_new_version=self.revised is not None, **self.get_form_kwargs())

    def form_valid(self, form: TermsForm) -> HttpResponse:
        if self.step in _STEP_PERMISSIONS and not self.request.user.has_perm(_STEP_PERMISSIONS[self.step]):
            raise PermissionDenied
        terms = form.terms
        if self.step == "download":
            headers = {"Content-Disposition": content_disposition_header(True, f"{terms.code}.toml")}
            return HttpResponse(publishing.as_toml(terms), "application/toml", headers=headers)
        if self.step == "publish" and self.publish_form.is_valid():
            try:
                return self._publish(terms)
            except RefusedError as error:
                self.publish_form.add_error(None, str(error))
        context = self.get_context_data(
            form=form,
            terms=terms,
            fingerprint=_fingerprint(terms),
            rates=national_rates(timezone.localdate()),
            operators=served_operators(terms.criteria),
            changes=differences(self.revised.terms, terms) if self.revised else [],
        )
        if self.step == "trial" and self.trial_form.is_valid():
            context["trial"] = try_terms(terms, **self.trial_form.cleaned_data)
        return self.render_to_response(context)

    def particulars(self) -> Iterator[str]:
        """The terms themselves are in the published version."""
        if self.published:
            yield audit.line(_("Version published"), self.published)
            yield from audit.entered(self.publish_form)
        else:
            code = self.revised.terms.code if self.revised else self.request.POST.get("code")
            yield audit.line(_("Draft, not published"), code)

    def _publish(self, terms: Terms) -> HttpResponse:
        if self.request.POST.get("previewed") != _fingerprint(terms):
            raise RefusedError(_("The terms changed after the preview. Read it again, then publish."))
        version = self.published = publishing.publish(
            terms,
            revised=self.revised,
            on=timezone.localdate(),
            author=self.request.user,
            **self.publish_form.cleaned_data,
        )
        messages.success(
            self.request,
            _("Version %(number)d of “%(code)s” is published, with effect from %(day)s.")
            % {"number": version.version, "code": terms.code, "day": formats.day(version.effective_from)},
        )
        return redirect("admin:contracts_offer_change", version.offer_id)


def _fingerprint(terms: Terms) -> str:
    return hashlib.sha256(terms.model_dump_json().encode()).hexdigest()
