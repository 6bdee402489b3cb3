"""What the commands print."""

from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)
