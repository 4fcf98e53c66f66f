"""The contract's section. Anyone reads it, an accountant makes requests, and the owner makes changes."""

from django.urls import path

from portal.cabinet.views.contract import changes, pages, requests

urlpatterns = [
    path("contract/", pages.overview, name="contract"),
    path("contract/terms/", pages.terms, name="contract_terms"),
    path("contract/history/", pages.history, name="contract_history"),
    path("contract/new-terms/", pages.new_terms, name="new_terms"),
    path("contract/new-terms/refuse/", changes.refuse_terms, name="refuse_terms"),
    path("contract/offer/", changes.change_offer, name="change_offer"),
    path("contract/requisites/", changes.change_requisites, name="requisites"),
    path("contract/status/", changes.give_up_status, name="give_up_status"),
    path("contract/renewal/", changes.decline_renewal, name="decline_renewal"),
    path("contract/leave/", changes.give_notice, name="give_notice"),
    path("contract/stay/", changes.withdraw_notice, name="withdraw_notice"),
    path("contract/requests/", requests.listing, name="requests"),
    path("contract/requests/new/", requests.new, name="new_request"),
]
