"""The month close: from stored data, through the calculator, to postings and documents.

The arithmetic itself is in `offers.pricing`.
"""
