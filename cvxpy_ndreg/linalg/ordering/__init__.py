"""The graph of the matrix to factor, its orderings, and what an ordering will cost."""
