"""Compiled route evaluation, charging, and the two genetic algorithms."""
