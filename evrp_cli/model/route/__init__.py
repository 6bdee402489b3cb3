"""One route: scheduling what it leaves unstated, costing it as stated, and the rules that it must keep."""
