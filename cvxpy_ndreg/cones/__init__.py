"""The cones in which the slacks and their multipliers lie, behind one contract."""
