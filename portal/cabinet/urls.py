from django.urls import include, path

from portal.cabinet.views import (
    compare,
    contract,
    deadlines,
    documents,
    forecasts,
    home,
    inbox,
    money,
    months,
    signatures,
    team,
    volumes,
)

app_name = "cabinet"

#: Every view here is wrapped in `member_required`.
contract_patterns = [
    *home.urlpatterns,
    *months.urlpatterns,
    *documents.urlpatterns,
    *signatures.urlpatterns,
    *compare.urlpatterns,
    *contract.urlpatterns,
    *team.urlpatterns,
    *deadlines.urlpatterns,
    *inbox.urlpatterns,
    *money.urlpatterns,
    *volumes.urlpatterns,
    *forecasts.urlpatterns,
]

urlpatterns = [
    path("", home.index, name="index"),
    path("<account:account>/", include(contract_patterns)),
]
