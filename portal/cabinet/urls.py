from urllib.parse import unquote

from django.urls import include, path, register_converter

from offers.hours import Month
from portal.cabinet.views import documents, home, months


class AccountConverter:
    """An account number may hold a slash. Servers decode `%2F` before routing, so it is escaped twice."""

    regex = "[^/]+"

    def to_python(self, value: str) -> str:
        return unquote(value)

    def to_url(self, value: str) -> str:
        return value.replace("%", "%25").replace("/", "%2F")


class MonthConverter:
    regex = "[0-9]{4}-[0-9]{2}"

    def to_python(self, value: str) -> Month:
        return Month.parse(value)

    def to_url(self, value: Month | str) -> str:
        return str(value)


register_converter(AccountConverter, "account")
register_converter(MonthConverter, "month")

app_name = "cabinet"

#: Every view here is wrapped in `member_required`.
contract_patterns = [
    path("", home.home, name="home"),
    path("months/", months.month_list, name="months"),
    path("months/<month:month>/", months.month_detail, name="month"),
    path("months/<month:month>/annex.pdf", documents.annex_pdf, name="annex"),
    path("documents/", documents.document_list, name="documents"),
    path("documents/<int:pk>.pdf", documents.document_pdf, name="document"),
]

urlpatterns = [
    path("", home.index, name="index"),
    path("<account:account>/", include(contract_patterns)),
]
