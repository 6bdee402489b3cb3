"""Whether a difference is more than the noise of the search."""
