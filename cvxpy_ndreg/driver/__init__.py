"""What to try and in which order, one attempt, and what a solve leaves to the next."""
