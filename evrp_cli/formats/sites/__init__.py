"""Site tables: their columns, their cells, and what is likely to be misread in them."""

from evrp_cli.moved import moved_names

__getattr__ = moved_names(__name__)
