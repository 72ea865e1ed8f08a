"""Solve a batch of transport problems on a Dask cluster. Needs the `dask` extra.

The cluster here is two processes on this machine. To use several machines, connect with
`Client("tcp://scheduler:8786")` instead, and install this package on each worker.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from distributed import Client, LocalCluster

import cvxpy_ndreg as ndreg

PLANTS, SHOPS, SCENARIOS = 20, 60, 100


def scenarios() -> list[dict[str, Any]]:
    """Ship from plants to shops at least cost, under different demands."""
    rng = np.random.default_rng(0)
    distance = np.linalg.norm(rng.random((PLANTS, 1, 2)) - rng.random((SHOPS, 2)), axis=2)
    sent, received = sp.kron(sp.eye(PLANTS), np.ones(SHOPS)), sp.kron(np.ones(PLANTS), sp.eye(SHOPS))
    A, capacity = sp.vstack([sent, received], format="csc"), np.full(PLANTS, 33.0)
    return [
        {
            "c": distance.ravel(),
            "A": A,
            "row_lower": np.concatenate([np.zeros(PLANTS), demand]),
            "row_upper": np.concatenate([capacity, demand]),
            "lower": 0,
        }
        for demand in rng.gamma(shape=4, scale=2.5, size=(SCENARIOS, SHOPS))
    ]


def main() -> None:
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        outcomes = ndreg.solve_many(scenarios(), client.get_executor(), progress=True)

    results = [outcome for outcome in outcomes if isinstance(outcome, ndreg.Result)]
    costs = [result.objective for result in results if result.status == "optimal"]
    shortages = sum(result.status == "infeasible" for result in results)
    print(f"{len(costs)} scenarios can be served, at a mean cost of {np.mean(costs):.1f}")
    print(f"{shortages} exceed the plants' capacity, and {len(outcomes) - len(results)} raised an error")


if __name__ == "__main__":  # The workers import this file, and must not start clusters of their own.
    main()
