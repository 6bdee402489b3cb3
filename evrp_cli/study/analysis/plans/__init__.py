"""The best plans that the stored runs hold: kept, combined, and shared between cells."""
