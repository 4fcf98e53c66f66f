"""Who must do what by when, derived from the offers' terms and the books, and the reminders of it.

It changes nothing but the outbox.
"""
