"""Finding the place for one customer in the working solution."""
