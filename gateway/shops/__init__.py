"""pull, push and sync: one round, which `round.py` drives. docs/architecture.md has its map."""
