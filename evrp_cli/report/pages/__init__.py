"""A sweep's HTML page and its sections."""
