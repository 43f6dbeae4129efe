"""Training of the blind network, which is not told what the noise is."""
