"""The ways in: settings, routes, pages, the admin, commands and tasks. The rules are in `billing`."""
