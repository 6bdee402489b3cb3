"""Instances, plans, and the plain evaluator that defines cost and feasibility."""
