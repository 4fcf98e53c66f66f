import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
application = get_wsgi_application()

# Loads every view. All that is loaded stays, and each full collection would hold a page up to walk it.
reverse("start")
gc.freeze()
