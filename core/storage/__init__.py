"""SQLite and PostgreSQL. No other package knows SQL or the `databases` library."""
