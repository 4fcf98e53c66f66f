"""Reads tables as people save them, and writes them back. What the figures mean belongs to the caller."""
