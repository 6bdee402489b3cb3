"""What keeps floating point and the currency out of the answers."""
