"""Dates and times in tables. What one cell leaves open is decided for its whole column."""
