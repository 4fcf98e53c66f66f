"""What a consumer owes beside energy: late charges and fines. They are a debt of their own, with no VAT.

The arithmetic of being late is in `offers.late_payment`.
"""
