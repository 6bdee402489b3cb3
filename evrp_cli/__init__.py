"""Electric and fuel vehicle routing under carbon trading."""

__version__ = "0.1.0"
