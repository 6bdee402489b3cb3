"""Lower bounds and proofs: column generation, then enumeration. docs/reference/algorithms.md gives the arguments."""
