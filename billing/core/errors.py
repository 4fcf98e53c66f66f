class RefusedError(Exception):
    """An operation declined its input and changed nothing.

    The message is translated and names the cause, so a page, a command or the API can show it as it is.
    """
