"""Figures that come from outside: day-ahead prices, dated rates, emergencies and days off.

It stores them with their versions and prices nothing.
"""
