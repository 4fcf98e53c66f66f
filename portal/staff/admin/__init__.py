"""One module for each area. To add one, import it here and give its models a place in `portal.staff.menu`."""

from django.contrib import admin

from portal.staff.admin import (  # noqa: F401
    accounts,
    contracts,
    documents,
    ledger,
    market,
    metering,
    offers,
    parties,
    settlements,
)
from portal.staff.pages.close import CloseMonthPage
from portal.staff.pages.rate import RatePage
from portal.staff.pages.release import ReleasePage
from portal.staff.pages.upload import UploadPage

PAGES = [CloseMonthPage, RatePage, ReleasePage, UploadPage]

# Unfold's hook for pages that belong to no model.
admin.site.extra_urls = lambda: [page.url() for page in PAGES]  # type: ignore[attr-defined]
