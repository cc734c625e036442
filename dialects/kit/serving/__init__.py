"""Answering a platform's API: routes, and what their handlers work with."""
