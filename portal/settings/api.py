"""The REST API. `docs/api.md` describes it."""

from portal.settings.core import env

API_RATES = {
    "login": env.str("KABINET_API_RATE", default="") or "600/minute",
    "anonymous": "60/minute",
    "failure": "20/minute",
    "quote": "30/minute",
}

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["portal.api.authentication.BearerAuthentication"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "portal.api.bodies.AlwaysJson",
    "DEFAULT_PARSER_CLASSES": ["portal.api.bodies.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_THROTTLE_CLASSES": ["portal.api.limits.CallerLimit"],
    "DEFAULT_SCHEMA_CLASS": "portal.api.schema.EndpointSchema",
    "EXCEPTION_HANDLER": "portal.api.errors.answer",
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Kabinet API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Make a token in the cabinet, under Profile, and send it as `Authorization: Bearer …`. "
        "Hryvnias and kWh are decimal strings. Days and hours are Kyiv’s, so a day has 23, 24 or 25 hours. "
        "Send `Accept-Language: en` or `uk` to choose the language of messages."
    ),
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay in their fields. As components, the many called `kind` would each need a name.
    "POSTPROCESSING_HOOKS": [],
    "PATH_CONVERTER_OVERRIDES": {
        "account": {"type": "string", "example": "100001"},
        "month": {"type": "string", "pattern": "^20[0-9]{2}-(0[1-9]|1[0-2])$", "example": "2026-03"},
    },
}
