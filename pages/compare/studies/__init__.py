"""Studies: algorithms over many instances."""
