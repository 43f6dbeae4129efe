"""Scores, comparisons and tuning."""
