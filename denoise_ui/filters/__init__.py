"""The parts of the Filters page."""
