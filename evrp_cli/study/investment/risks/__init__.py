"""What becomes of a fleet, once it is bought, if things turn out otherwise: futures, and harder days."""
