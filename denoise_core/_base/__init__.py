"""What the rest of the core builds on: pixels, parameters, declarations, windows and explanations."""
