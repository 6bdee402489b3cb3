"""The cost of a path under every rule, and the best charging stops for an order of customers."""
