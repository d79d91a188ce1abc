"""Labels, and the escaping of users' text."""
