"""Expanding experiments, running and storing replications, and analysing them."""
