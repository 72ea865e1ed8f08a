"""The Newton system: its reduction, its assembly, and the refinement of its solves."""
