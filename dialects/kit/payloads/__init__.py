"""Declaring a platform's payloads, and decoding JSON into them."""
