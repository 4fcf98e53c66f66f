"""Qualified signatures on documents and applications: whom to trust, what was uploaded and what it proved.

The cryptography is in `signatures`. No private key is ever held.
"""
