"""Hypothesis draws the same few examples on every run. HYPOTHESIS_PROFILE=thorough draws many new ones."""

import os
from importlib.metadata import version
from importlib.util import find_spec

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("support", "conic")

settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=2000, derandomize=False)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_configure(config):
    # CVXPY 1.8 finds the shape of a sum by summing `np.empty`, whose memory may have held infinite sides.
    if version("cvxpy").startswith("1.8."):
        config.addinivalue_line(
            "filterwarnings",
            "ignore:invalid value encountered in reduce:RuntimeWarning:numpy._core.fromnumeric",
        )


@pytest.fixture
def cholmod():
    """Skip without scikit-sparse, or fail if NDREG_REQUIRE_CHOLMOD=1."""
    if find_spec("sksparse") is None:
        give_up = pytest.fail if os.environ.get("NDREG_REQUIRE_CHOLMOD") == "1" else pytest.skip
        give_up("scikit-sparse is not installed")


@pytest.fixture(params=[True, False], ids=["presolve", "no presolve"])
def presolve(request):
    return request.param
