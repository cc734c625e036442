"""Delivering webhooks. A subscription is a place in the change log, so it slows no write."""
