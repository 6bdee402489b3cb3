"""Site tables: their columns, their cells, and what is likely to be misread in them."""
