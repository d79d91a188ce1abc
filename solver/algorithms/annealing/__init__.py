"""Plan search: simulated annealing over a pool of cuts, checked against true flows."""
