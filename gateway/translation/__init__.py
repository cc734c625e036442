"""Translating payloads between formats, with an account of what is lost."""

from gateway.translation.api import Translation, translate

__all__ = ["Translation", "translate"]
