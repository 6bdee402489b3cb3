"""How the best cost moves with a price or another key, and where two fleets break even."""
