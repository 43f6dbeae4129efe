"""With a clean copy or a right answer: scores, sweeps, tuning and checking someone's work."""
