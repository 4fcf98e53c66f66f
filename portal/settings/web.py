"""Pages, static files, logging in and e-mail."""

from csp.constants import NONE, SELF

from portal.settings.core import ASSETS, DATA_FOLDER, env

ROOT_URLCONF = "portal.urls"
ALLOWED_HOSTS = env.list("KABINET_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "portal.logs.RequestLogMiddleware",
    "csp.middleware.CSPMiddleware",
    "portal.headers.PolicyMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "portal.language.ChosenLanguageMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "portal.accounts.sessions.SessionLimitMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "portal.limits.BodyLimitMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "portal.accounts.middleware.MailErrorMiddleware",
    "portal.accounts.middleware.LostFormMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "portal.staff.middleware.DeskMiddleware",
]

# `portal.headers` loosens this for the admin.
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [NONE],
        "script-src": [SELF],
        "style-src": [SELF],
        "img-src": [SELF],
        "font-src": [SELF],
        "connect-src": [SELF],
        "form-action": [SELF],
        "base-uri": [NONE],
        "frame-ancestors": [NONE],
    }
}
# Some addresses hold a token or an account number.
SECURE_REFERRER_POLICY = "same-origin"
CSRF_COOKIE_HTTPONLY = True
# Unless “Stay logged in” is ticked. `portal.accounts.sessions` has the other limits.
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
#: For each login and each page marked `portal.limits.costly`.
COSTLY_PAGE_RATE = "30/minute"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.context.supplier",
            ],
        },
    },
]
# A consumer's file of 2 MB comes back inside the form that answers questions about it.
DATA_UPLOAD_MAX_MEMORY_SIZE = 4 << 20
FORM_RENDERER = "portal.forms.Renderer"
LANGUAGE_COOKIE_AGE = 365 * 24 * 60 * 60
LANGUAGE_COOKIE_SAMESITE = "Lax"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
# Static files are served from where they were installed, so there is no collecting step.
WHITENOISE_USE_FINDERS = True

if env.bool("KABINET_HTTPS", default=False):
    # One proxy ends TLS and sets X-Forwarded-Proto and X-Forwarded-For.
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    ALLAUTH_TRUSTED_PROXY_COUNT = 1
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = LANGUAGE_COOKIE_SECURE = True
    # Browsers let no other host of the supplier's domain set a cookie with this prefix.
    SESSION_COOKIE_NAME, CSRF_COOKIE_NAME = "__Host-sessionid", "__Host-csrftoken"
    ACCOUNT_DEFAULT_HTTP_PROTOCOL = "https"

AUTHENTICATION_BACKENDS = ["allauth.account.auth_backends.AuthenticationBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator",
        "OPTIONS": {"user_attributes": ("email", "name")},
    },
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
    {"NAME": "portal.accounts.passwords.SupplierWordsValidator"},
    {"NAME": "portal.accounts.passwords.RevokeOnChange"},
]
PASSWORD_RESET_TIMEOUT = 60 * 60
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "start"

ACCOUNT_ADAPTER = "portal.accounts.adapter.AccountAdapter"
ACCOUNT_FORMS = {
    "login": "portal.accounts.forms.LoginForm",
    "signup": "portal.accounts.forms.SignupForm",
    "add_email": "portal.accounts.forms.AddEmailForm",
    "change_password": "portal.accounts.forms.ChangePasswordForm",
    "set_password": "portal.accounts.forms.SetPasswordForm",
    "reset_password": "portal.accounts.forms.ResetPasswordForm",
    "reset_password_from_key": "portal.accounts.forms.ResetPasswordKeyForm",
}
ACCOUNT_USER_MODEL_USERNAME_FIELD = None
ACCOUNT_LOGIN_METHODS = {"email"}
ACCOUNT_SIGNUP_FIELDS = ["email*", "password1*", "password2*"]
ACCOUNT_EMAIL_VERIFICATION = "mandatory"
ACCOUNT_CHANGE_EMAIL = True
ACCOUNT_EMAIL_NOTIFICATIONS = True
ACCOUNT_REAUTHENTICATION_REQUIRED = True
ACCOUNT_LOGIN_ON_EMAIL_CONFIRMATION = True
ACCOUNT_LOGIN_ON_PASSWORD_RESET = True
ACCOUNT_LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_EMAIL_SUBJECT_PREFIX = ""
# These send letters to any address that is typed in, so allauth's limits by the minute are not enough.
ACCOUNT_RATE_LIMITS = {
    "reset_password": "20/m/ip,100/h/ip,5/h/key",
    "signup": "20/m/ip,100/h/ip",
    "manage_email": "10/m/user,30/h/user",
}

MFA_ADAPTER = "portal.accounts.two_factor.Adapter"
MFA_SUPPORTED_TYPES = ["totp", "recovery_codes"]
# A phone's clock may be half a minute off.
MFA_TOTP_TOLERANCE = 1
MFA_FORMS = {
    "authenticate": "portal.accounts.two_factor.AuthenticateForm",
    "reauthenticate": "portal.accounts.two_factor.ReauthenticateForm",
    "activate_totp": "portal.accounts.two_factor.ActivateForm",
}

EMAIL_TIMEOUT = 20
if env.str("EMAIL_URL", default=""):
    globals().update(env.email_url("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = DATA_FOLDER / "mail"
