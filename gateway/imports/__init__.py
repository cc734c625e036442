"""A file into a catalog: `plan` decides all, and `core.commit` writes it."""
