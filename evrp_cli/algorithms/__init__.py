"""The registry of algorithms, and how other people's are loaded, run and checked."""
