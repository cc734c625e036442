"""Every decision about a shop's products. Nothing here does I/O."""
