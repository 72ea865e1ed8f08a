"""The only code that knows CVXPY."""
