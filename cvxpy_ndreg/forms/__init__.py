"""The problem as data, and the transformations that lead to the standard form, each with its undo."""
