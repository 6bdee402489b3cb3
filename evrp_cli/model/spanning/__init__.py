"""Costs and limits on what a plan's routes add up to, which no single route can be judged by."""
