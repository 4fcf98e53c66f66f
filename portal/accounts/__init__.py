"""Logins: who a person is. What a login may see is in `billing.contracts`."""
