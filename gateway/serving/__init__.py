"""From an ASGI request to a dialect's handler and back."""
