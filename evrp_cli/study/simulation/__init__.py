"""`evrp simulate`: how often a plan goes wrong when consumption and driving times vary."""
