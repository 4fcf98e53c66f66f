"""Bank statements: their rows, and whose money each one is.

What a payment then pays is for `ledger` to say.
"""
