"""Who must do what by when, derived from the offers' terms and the books, and the reminders of it.

No obligation is stored. It keeps only which reminders went out, and the keys to private calendars.
"""
