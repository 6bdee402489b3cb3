"""The default search: a population of annealed solutions, and set partitioning over their routes."""

from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)
