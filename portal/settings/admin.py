"""The look and the menu of the staff's admin."""

from django.templatetags.static import static
from django.utils.translation import gettext_lazy as _

UNFOLD = {
    "SITE_TITLE": _("Billing office"),
    "SITE_HEADER": "portal.staff.menu.supplier_name",
    "SITE_SUBHEADER": _("Billing office"),
    "SITE_SYMBOL": "bolt",
    "SITE_FAVICONS": [
        {"rel": "icon", "type": "image/svg+xml", "href": lambda request: static("favicon.svg")}
    ],
    "SHOW_LANGUAGES": True,
    "STYLES": [lambda request: static("staff/admin.css")],
    "COLORS": {
        "primary": {
            "50": "#eff6ff",
            "100": "#dbeafe",
            "200": "#bfdbfe",
            "300": "#93c5fd",
            "400": "#60a5fa",
            "500": "#4b8df8",
            "600": "#1d5fd1",
            "700": "#1a4fae",
            "800": "#1a428c",
            "900": "#1a386f",
            "950": "#132447",
        },
    },
    "DASHBOARD_CALLBACK": "portal.staff.home.context",
    "SIDEBAR": {"navigation": "portal.staff.menu.sections"},
}

# An old version of a contract would be restored without the checks that its sites and offers need.
SIMPLE_HISTORY_REVERT_DISABLED = True
