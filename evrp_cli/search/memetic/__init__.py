"""The default search: a population of annealed solutions, and set partitioning over their routes."""
