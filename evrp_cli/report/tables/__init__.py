"""Tables for people to read."""

from evrp_cli.moved import moved_names

__getattr__ = moved_names(__name__)
