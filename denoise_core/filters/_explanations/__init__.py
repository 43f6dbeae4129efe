"""One pixel's arithmetic for each filter, step by step. `explain` and the pixel inspector show it."""
