from django.contrib.auth.decorators import login_required
from django.core.exceptions import ValidationError
from django.core.files.base import ContentFile
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.cache import never_cache

from billing.contracts.criteria import served_operators
from billing.contracts.on_offer import open_offers
from billing.contracts.queries import OfferBook
from billing.settlements.comparing import compare_hours
from billing.tables.problems import BadFileError
from billing.tables.questions import QuestionsError
from offers.hours import Month
from offers.terms import ConsumerKind
from portal import questions
from portal.cabinet.downloads import attachment
from portal.limits import costly
from portal.showcase import meter_files, queries, ranking
from portal.showcase.forms import OwnHoursForm, QuestionsForm


def offer_list(request: HttpRequest) -> HttpResponse:
    today = timezone.localdate()
    form = QuestionsForm(request.GET)
    applicant = form.applicant()
    # Most visitors are households, so the offers made for them alone come first.
    offers = sorted(
        open_offers(OfferBook(), on=today),
        key=lambda offer: offer.terms.criteria.kinds != (ConsumerKind.HOUSEHOLD,),
    )
    judged = [(offer, offer.obstacles(applicant)) for offer in offers]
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
    if request.method != "POST":
        return render(request, "showcase/compare.html", {"form": OwnHoursForm()})
    file = questions.own_file(request, "readings")
    form = OwnHoursForm(request.POST, file and {"readings": ContentFile(file.content, file.name)})
    context: dict[str, object] = {"form": form}
    if form.is_valid() and file:
        try:
            readings = meter_files.read(file)
        except QuestionsError as error:
            return questions.ask(request, file, error.questions, "showcase/questions.html", {})
        except BadFileError as error:
            form.add_error("readings", ValidationError(list(map(str, error.problems))))
        else:
            comparison = compare_hours(form.months(readings), form.applicant(), on=timezone.localdate())
            cards = ranking.cards(comparison)
            context |= {"comparison": comparison, "cards": cards, "warnings": readings.warnings}
    return render(request, "showcase/compare.html", context)


def readings_template(request: HttpRequest) -> FileResponse:
    month = Month.of(timezone.localdate()) - 1
    return attachment(f"hours-{month}.xlsx", meter_files.template(month))
