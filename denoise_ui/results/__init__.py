"""A filter's result, as the Noise, Filters and NLM pages show it."""
