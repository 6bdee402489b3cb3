"""Which vehicles to own: the searches that it takes, and the sums over a year and a life."""
