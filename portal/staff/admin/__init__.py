"""One module for each area. Every module here and in `portal.staff.pages` is loaded; the menu is apart."""

from importlib import import_module
from pkgutil import iter_modules

from django.contrib import admin

from portal.staff import pages
from portal.staff.pages.base import Page

for _package, _path in ((__name__, __path__), (pages.__name__, pages.__path__)):
    for _module in iter_modules(_path):
        import_module(f"{_package}.{_module.name}")


def _routed(page: type[Page]) -> list[type[Page]]:
    own = [page] if "route" in vars(page) else []
    return own + [each for subclass in page.__subclasses__() for each in _routed(subclass)]


PAGES = _routed(Page)

# Unfold's hook for pages that belong to no model.
admin.site.extra_urls = lambda: [page.url() for page in PAGES]  # type: ignore[attr-defined]
