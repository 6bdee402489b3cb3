"""From stored runs to answers: shared plans, break-even prices and statistics."""

from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)
