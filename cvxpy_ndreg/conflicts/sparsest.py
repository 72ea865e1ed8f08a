"""A certificate with few nonzeros.

An interior point's certificate mixes every conflict that there is. Instead, ease each condition by w_i t and

    minimize t  subject to  l_i - w_i t <= a_i'x <= u_i + w_i t.

The multipliers are the certificate with the least sum of w_i |y_i|. Uneven weights make it unique, and so
a vertex of the set of certificates, whose support is an irreducible system. A cone is eased along its centre.
"""

import numpy as np
import scipy.sparse as sp

from .oracle import Oracle
from .system import Mask, System, Vector


def sparsest_weights(system: System, conditions: Mask, eased: Mask, oracle: Oracle) -> Vector:
    """The shares of the `eased` conditions in such a certificate. They are a hint, and not a proof."""
    part = system.restricted(conditions)
    m, n = part.A.shape[0] - part.cones.size, len(part.columns)
    linear, cones = np.split(part.rows, [m])
    # Here a bound is a row like any other, and `origin` is the condition that each row stands for.
    origin = np.concatenate([linear, system.m + part.columns, system.m + system.n + part.columns])
    A = sp.vstack([part.A[:m], sp.eye_array(n), sp.eye_array(n)], format="csr")
    lower = np.concatenate([part.row_lower[:m], part.lower, np.full(n, -np.inf)])
    upper = np.concatenate([part.row_upper[:m], np.full(n, np.inf), part.upper])
    sizes = np.concatenate([system.row_sizes[linear], np.ones(2 * n)])
    rng = np.random.default_rng(0)
    w = sizes * rng.uniform(1, 2, m + 2 * n)
    of_cones = eased[cones] * system.row_sizes[cones] * rng.uniform(1, 2, len(cones))
    easing = np.repeat(of_cones, part.cones.sizes) * part.cones.centre

    is_eased = eased[origin]
    firm = np.flatnonzero(~is_eased[:m])
    below, above = np.flatnonzero(is_eased & (lower > -np.inf)), np.flatnonzero(is_eased & (upper < np.inf))
    rows = np.concatenate([firm, below, above])
    t_column = np.concatenate([np.zeros(len(firm)), w[below], -w[above]])
    result = oracle.solve(
        c=np.r_[np.zeros(n), 1],
        A=sp.hstack(
            [sp.vstack([A[rows], part.A[m:]]), sp.csr_array(np.r_[t_column, -easing][:, None])], format="csc"
        ),
        row_lower=np.concatenate(
            [lower[firm], lower[below], np.full(len(above), -np.inf), part.row_lower[m:]]
        ),
        row_upper=np.concatenate(
            [upper[firm], np.full(len(below), np.inf), upper[above], part.row_upper[m:]]
        ),
        lower=np.r_[np.where(is_eased[m : m + n], -np.inf, part.lower), 0],
        upper=np.r_[np.where(is_eased[m + n :], np.inf, part.upper), np.inf],
        cones=part.cones,
    )
    shares = np.nan_to_num(abs(np.r_[result.y * t_column, part.cones.totals(result.w * easing)]))
    return np.bincount(np.r_[origin[rows], cones], shares, len(conditions)).astype(float)
