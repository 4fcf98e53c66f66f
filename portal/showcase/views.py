from django.contrib.auth.decorators import login_required
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from billing.contracts.criteria import served_operators
from billing.contracts.on_offer import open_offers
from billing.contracts.queries import OfferBook
from billing.settlements.comparing import compare_hours
from offers.hours import Month
from portal.cabinet.downloads import attachment
from portal.limits import costly
from portal.showcase import meter_files, queries, ranking
from portal.showcase.forms import OwnHoursForm, QuestionsForm


def offer_list(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    form = QuestionsForm(request.GET)
    applicant = form.applicant()
    judged = [(offer, offer.obstacles(applicant)) for offer in open_offers(OfferBook(), on=today)]
    context = {
        "form": form,
        "is_narrowed": form.has_changed(),
        "fitting": [offer for offer, obstacles in judged if not obstacles],
        "unfit": [(offer.terms, obstacles) for offer, obstacles in judged if obstacles],
        "rates": queries.national_rates(today),
    }
    return render(request, "showcase/list.html", context)


def offer_detail(request: HttpRequest, code: str) -> HttpResponse:
    """With `?coming`, the announced terms in place of those in force."""
    today = timezone.localdate()
    offers = {offer.terms.code: offer for offer in open_offers(OfferBook(), on=today)}
    if (offer := offers.get(code)) is None:
        raise Http404
    version = offer.coming if offer.coming and "coming" in request.GET else offer.version
    context = {
        "offer": offer,
        "version": version,
        "terms": version.terms,
        "rates": queries.national_rates(today),
        "operators": served_operators(version.terms.criteria),
        "fallback": offers.get(version.terms.lifecycle.fallback or ""),
    }
    return render(request, "showcase/detail.html", context)


@never_cache
@login_required
@costly
def compare(request: HttpRequest) -> HttpResponse:
    form = OwnHoursForm(request.POST, request.FILES) if request.method == "POST" else OwnHoursForm()
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        comparison = compare_hours(form.months(), form.applicant(), on=timezone.localdate())
        context |= {
            "comparison": comparison,
            "cards": ranking.cards(comparison),
            "warnings": form.cleaned_data["readings"].warnings,
        }
    return render(request, "showcase/compare.html", context)


def readings_template(request: HttpRequest) -> FileResponse:
    month = Month.of(timezone.localdate()) - 1
    return attachment(f"hours-{month}.xlsx", meter_files.template(month))
