"""Fetches day-ahead prices, the NBU rate and inflation, and keeps a log of what came.

It owns no figure: what it fetches is stored by `billing.imports`, as an uploaded file would be.
"""
