"""Writing an offer in a form that is generated from the vocabulary in `offers.terms`.

`tree` follows the vocabulary's shape, `inputs` gives each term its field, and `wording` its help and faults.
"""
