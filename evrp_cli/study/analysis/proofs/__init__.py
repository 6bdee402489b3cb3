"""Which proofs a study runs, and what their bounds show."""
