"""The double-entry, append-only record from which every balance comes.

It does not price energy.
"""
