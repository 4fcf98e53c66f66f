from allauth.mfa.admin import Authenticator
from django.contrib import admin

# Its page would show each login's secret key.
admin.site.unregister(Authenticator)
