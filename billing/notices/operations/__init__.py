from billing.notices.operations.queueing import NewNotice, queue

__all__ = ["NewNotice", "queue"]
