"""The Moves page: from a proposal to an agreement with the owners."""
