"""`<account:…>` and `<month:…>` in routes."""

from urllib.parse import unquote

from offers.hours import Month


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
