"""Merchants' spreadsheets: one reader and writer, for which a platform declares its columns."""
