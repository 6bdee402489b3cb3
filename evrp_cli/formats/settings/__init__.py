"""Settings as users write them: validation, dotted paths and overrides."""
