"""Contracts as data, and the one runner that checks any server against them."""
