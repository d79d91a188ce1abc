"""The scenario that a tab has open, and what all tabs share."""
