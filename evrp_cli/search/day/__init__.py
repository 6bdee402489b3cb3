"""Choosing a path's departure and charging amounts under the rules of a real day."""
