"""The dashboard: a folder for each page, with its script in `page.py`, and what they share."""
