"""Benchmarks of NDREG, with every answer checked. Run `python -m benchmarks --help` from the repository."""
