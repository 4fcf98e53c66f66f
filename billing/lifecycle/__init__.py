"""What happens to a contract after it starts: renewal, leaving, other offers and terms, requests.

It changes contracts, and bills nothing.
"""
