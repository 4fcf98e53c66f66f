"""Pages of the admin that run an operation from a form."""
