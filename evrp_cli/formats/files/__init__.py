"""Bytes to text, YAML and table cells, whatever program saved them, within the size limits."""
