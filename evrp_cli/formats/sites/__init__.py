"""Site tables: their columns, their cells, and what is likely to be misread in them."""

from evrp_cli.moved import forward_moved_names

forward_moved_names(__name__)
