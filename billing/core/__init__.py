"""What the apps of `billing` share: field types, append-only tables, codes and Ukrainian formats.

It has no tables of its own.
"""
