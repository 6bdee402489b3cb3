"""From stored runs to answers: shared plans, break-even prices and statistics."""

from evrp_cli.moved import moved_names

__getattr__ = moved_names(__name__)
