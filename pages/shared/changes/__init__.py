"""Changes that are tried before they are saved, on Network and on What-if."""
