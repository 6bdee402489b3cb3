"""Lower bounds and proofs: column generation, then enumeration. docs/algorithms.md gives the arguments."""
