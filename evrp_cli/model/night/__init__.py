"""The night at the depot: what electric vehicles need between routes, and when they draw it."""
