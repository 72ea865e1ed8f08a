"""What the solver asks of the machine: threads, the clock and memory."""
