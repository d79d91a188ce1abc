"""The parts of the page that tries a range of one input."""
