"""Estimating noise from a noisy picture: its level, its spectrum and its impulses."""
