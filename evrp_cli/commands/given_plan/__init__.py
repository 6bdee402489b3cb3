"""The commands that take a plan from a file, and search for nothing."""
