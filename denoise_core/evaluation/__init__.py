"""Evaluation against a clean picture: scores, sweeps and tuning."""
