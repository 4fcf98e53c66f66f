"""Volumes by EIC: hourly readings and forecasts, and monthly actual and declared volumes.

Every change is a new version. Which contract a volume belongs to is for the caller to know.
"""
