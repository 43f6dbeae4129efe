"""What every other room builds on: pixels, parameters, declarations, windows and steps."""
