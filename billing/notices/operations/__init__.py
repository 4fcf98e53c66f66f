from billing.notices.operations.queueing import NewNotice, queue, queue_new

__all__ = ["NewNotice", "queue", "queue_new"]
