"""Formats: anything that a catalog is read from or written to, and what is lost on the way."""
