"""Money to consumers: export that was not set off and refunds, from a register to the bank's confirmation.

It reads no statements.
"""
