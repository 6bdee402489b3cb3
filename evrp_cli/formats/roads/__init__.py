"""Distance and time matrices."""
