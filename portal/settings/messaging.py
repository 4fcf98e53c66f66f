"""Notices by e-mail and SMS. A channel that is not set up keeps its messages."""

from portal.settings.core import env

_host = next(iter(env.list("KABINET_HOSTS", default=[])), "").strip(".*") or "127.0.0.1:8000"
_scheme = "https" if env.bool("KABINET_HTTPS", default=False) else "http"
#: Links in letters start with it.
KABINET_URL = (env.str("KABINET_URL", default="") or f"{_scheme}://{_host}").rstrip("/")

NOTICES_BY_EMAIL = bool(env.str("EMAIL_URL", default=""))

TURBOSMS_TOKEN = env.str("TURBOSMS_TOKEN", default="").strip()
TURBOSMS_SENDER = env.str("TURBOSMS_SENDER", default="")
TURBOSMS_URL = env.str("TURBOSMS_URL", default="") or "https://api.turbosms.ua"
