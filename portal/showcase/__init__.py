"""The public pages of offers, and comparing them."""
