"""The parts of reading a plan file."""
