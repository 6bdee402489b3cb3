"""What the Python API needs to take a notebook's values, and to be called in a loop."""
