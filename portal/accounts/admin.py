from allauth.usersessions.admin import UserSession
from django.contrib import admin

# Deleting a row there would hide a session from its owner, and not end it.
admin.site.unregister(UserSession)
