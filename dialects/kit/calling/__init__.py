"""Calling a real shop."""
