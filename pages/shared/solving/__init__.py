"""Running solves and studies, and saying how they ended."""
