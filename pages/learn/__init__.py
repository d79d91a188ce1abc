"""The parts of the Learn page: four lessons, and what they share."""
