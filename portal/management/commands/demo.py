from contextlib import suppress
from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser
from django.core.wsgi import get_wsgi_application
from django.utils import timezone
from django.utils.translation import gettext as _

from portal import demo
from portal.demo import server
from portal.management.base import KabinetCommand


class Command(KabinetCommand):
    help = "Fill a data folder with an invented supplier and a year of generated history, and serve it."
    needs_setup = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--no-serve", action="store_true", help="only fill the folder")
        parser.add_argument("--port", type=int, default=8000, metavar="N", help="8000 by default")

    def handle(self, *args: Any, no_serve: bool, port: int, **options: Any) -> None:
        if no_serve:
            self._prepare()
            return
        # The port comes first: a demo that is already running on it must keep its passwords.
        with server.bound(port) as listener:
            self._prepare()
            listener.set_app(get_wsgi_application())
            listener.server_activate()
            address = f"http://{server.HOST}:{listener.server_port}"
            self.stdout.write(_("Consumers’ cabinet: %s") % f"{address}/cabinet/")
            self.stdout.write(_("Staff’s admin: %s") % f"{address}/admin/")
            self.stdout.write(_("Press Ctrl+C to stop."))
            self.stdout.flush()
            with suppress(KeyboardInterrupt):
                listener.serve_forever()

    def _prepare(self) -> None:
        with self.progress(_("Preparing the demo")) as progress:
            logins = demo.prepare(today=timezone.localdate(), progress=progress)
        self.stdout.write(_("The demo is ready in %s") % settings.DATA_FOLDER)
        self.stdout.write(_("Its parties are invented, and its prices and volumes are generated."))
        self.stdout.write("\n" + _("Logins and passwords:"))
        for login in logins:
            self.stdout.write(f"  {login.email:<23} {login.password}")
        self.stdout.write("")
