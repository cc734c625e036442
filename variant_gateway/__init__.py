"""The ways in from a user's own project: the command and the pytest fixture.

Such a project may have a `core`, `dialects` or `gateway` of its own, so nothing here imports
ours in a process that is not ours.
"""
