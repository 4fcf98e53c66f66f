"""The outbox: what each consumer is told, by which channels, and whether it arrived.

A notice is queued in the transaction of its cause. What is worth telling is for the caller to decide.
"""
