"""Lower bounds and proofs: column generation, then enumeration. See docs/reference/algorithms.md."""
