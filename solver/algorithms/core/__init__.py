"""What every algorithm shares: the problem as arrays, the state of a run, and MIP parts."""
