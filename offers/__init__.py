"""What an offer says and what it makes due.

Owns the vocabulary of terms, the catalogue, Kyiv hours, working days, due dates and the calculator.
It has no Django, no database and no clock: everything it needs is passed in.
"""
