"""The searches of an investment, and the plans that they give each day."""
