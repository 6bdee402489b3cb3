"""Time series of prices, emissions and power limits, which become the profiles of the night."""
