"""The staff's admin. It shows the books and calls the operations of `billing`."""
