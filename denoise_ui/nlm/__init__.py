"""The parts of the NLM page."""
