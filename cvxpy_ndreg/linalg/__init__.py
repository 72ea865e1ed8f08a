"""The Newton system, its orderings and its factorizations. Nothing here knows of barriers."""
