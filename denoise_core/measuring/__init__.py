"""Measuring noise in a picture that has no clean copy."""
