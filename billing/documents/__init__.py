"""Issued documents: their numbers, their frozen content and their PDFs.

It does not decide what a document says, or who owes what.
"""
