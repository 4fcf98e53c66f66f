"""All use of WeasyPrint. Importing this is slow and needs Pango, so `rendering` does it on first need."""

import threading
from base64 import b64decode
from functools import cache
from pathlib import Path

import font_roboto
from django.template.loader import render_to_string
from weasyprint import CSS, HTML
from weasyprint.text.fonts import FontConfiguration
from weasyprint.urls import URLFetcher, URLFetcherResponse

FONTS = {"font:regular": font_roboto.font_files["Roboto"], "font:bold": font_roboto.font_files["RobotoBold"]}
_OWN_PICTURE = "data:image/png;base64,"

# Pango's font map is shared by all documents, and is not safe in two threads at once.
_lock = threading.Lock()


class _NothingOutside(URLFetcher):
    def fetch(self, url: str, headers: dict[str, str] | None = None) -> URLFetcherResponse:
        if url.startswith(_OWN_PICTURE):
            return URLFetcherResponse(url, b64decode(url.removeprefix(_OWN_PICTURE)))
        if url not in FONTS:
            raise ValueError("a document may load nothing but its fonts")
        return URLFetcherResponse(url, Path(FONTS[url]).read_bytes())


class _Page(HTML):
    def _ua_stylesheets(self, forms: bool = False) -> list[CSS]:
        return [_defaults()]


@cache
def _defaults() -> CSS:
    return CSS(string=render_to_string("documents/defaults.css"))


@cache
def _style() -> tuple[CSS, FontConfiguration, URLFetcher]:
    fonts, fetcher = FontConfiguration(), _NothingOutside()
    sheet = CSS(string=render_to_string("documents/style.css"), font_config=fonts, url_fetcher=fetcher)
    return sheet, fonts, fetcher


def typeset(html: str) -> bytes:
    with _lock:
        # WeasyPrint reads fonts from temporary copies, which the system may clear under a long-lived process.
        if len(list(_style()[1]._folder.glob("*"))) < len(FONTS):
            _style.cache_clear()
        sheet, fonts, fetcher = _style()
        return _Page(string=html, url_fetcher=fetcher).write_pdf(stylesheets=[sheet], font_config=fonts)
