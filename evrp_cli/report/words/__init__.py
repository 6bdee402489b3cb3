"""Numbers, names and keys as a reader sees them."""
