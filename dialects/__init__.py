"""The Dialect interface, the helpers that dialects share, and one package for each platform."""
