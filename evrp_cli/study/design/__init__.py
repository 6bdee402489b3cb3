"""What an experiment asks for: its cells, and the keys that they vary."""

from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)
