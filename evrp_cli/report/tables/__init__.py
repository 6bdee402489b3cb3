"""Tables for people to read."""

from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)
