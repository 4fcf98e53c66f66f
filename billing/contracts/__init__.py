"""The parties and what they agreed: the supplier, published offers, consumers, contracts and sites.

It holds no volumes and no money.
"""
