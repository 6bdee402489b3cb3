"""Time, load and battery along one path."""
