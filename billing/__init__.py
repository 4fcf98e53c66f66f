"""The supplier's books, as Django apps with no HTTP in them.

In each app `queries` reads and `operations` writes. A view, task or command makes one such call.
"""
