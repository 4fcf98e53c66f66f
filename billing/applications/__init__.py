"""Accession applications (заяви-приєднання), from a draft to a contract.

Once the contract exists, what happens to it is in `lifecycle`.
"""
