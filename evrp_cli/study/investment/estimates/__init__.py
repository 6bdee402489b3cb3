"""How much work an investment is, and how long it will take."""
