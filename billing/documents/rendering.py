"""From a template to a PDF, in Ukrainian whatever the active language."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from billing.core.errors import RefusedError

LANGUAGE = "uk"


class RendererMissingError(RefusedError):
    """The system lacks the libraries that PDFs are made with."""


def render(template: str, context: Mapping[str, Any]) -> bytes:
    """The template as a PDF, styled by `documents/style.css`. Safe to call from several threads."""
    try:
        typesetter = import_module("billing.documents.typesetter")
    except OSError as error:
        raise RendererMissingError(
            _(
                "PDFs need the Pango library, which could not be loaded. "
                "On Debian or Ubuntu, type: %(debian)s. On macOS: %(macos)s."
            )
            % {
                "debian": "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0",
                "macos": "brew install pango",
            }
        ) from error
    with translation.override(LANGUAGE):
        html = render_to_string(template, dict(context))
    return typesetter.typeset(html)
