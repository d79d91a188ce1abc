"""Figures and widgets that the page scripts share."""
