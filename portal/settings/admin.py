"""The look and the menu of the staff's admin."""

UNFOLD: dict[str, object] = {}
