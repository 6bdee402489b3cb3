"""The problem as arrays, what a path costs, and where its charging stops go."""
