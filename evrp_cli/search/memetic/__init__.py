"""The default search: a population of annealed solutions, and set partitioning over their routes."""

from evrp_cli.moved import moved_names

__getattr__ = moved_names(__name__)
