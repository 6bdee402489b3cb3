"""Drawing futures, and reading a matrix of their costs. Nothing here knows what the choices are."""
