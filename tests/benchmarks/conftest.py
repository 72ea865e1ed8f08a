import sys
from pathlib import Path

# The benchmarks are not installed. They go last, so that an installed cvxpy_ndreg is still the one tested.
sys.path.append(str(Path(__file__).parents[2]))
