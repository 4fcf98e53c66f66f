"""Ukraine’s own algorithms, which no portable library offers. They only ever handle public data."""
