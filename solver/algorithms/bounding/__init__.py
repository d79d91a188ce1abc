"""Upper bounds: a relaxation solved by a first-order method, then MIPs over blocks of time."""
