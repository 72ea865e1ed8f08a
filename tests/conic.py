"""Problems with cones whose answer is known, and a checker that shares no code with the solver."""

import numpy as np
import support
from support import INF

CONE_PARTS = ("G", "h", "cones")


def pieces(v, cones):
    return np.split(v, np.cumsum(cones)[:-1])


def outside(v, cones):
    """For each cone, how far ‖u‖ exceeds t."""
    return np.array([np.linalg.norm(piece[1:]) - piece[0] for piece in pieces(v, cones)])


def largest(v, cones):
    return np.array([piece.max() for piece in pieces(v, cones)])


def _with_cones_as_equations(p):
    """A problem without cones, in which the cones' rows are equations with the multipliers -w."""
    linear = support.problem(**{name: value for name, value in p.items() if name not in CONE_PARTS})
    rows = {name: np.r_[linear[name], p["h"]] for name in ("row_lower", "row_upper")}
    return linear, linear | rows | {"A": np.vstack([linear["A"], support.dense(p["G"])])}


def check(p, result, status="optimal", tol=1e-8):
    """The result has this status, and the evidence for it."""
    assert result.status == status, f"expected {status}, got {result!r}"
    (linear, joined), G, cones = _with_cones_as_equations(p), support.dense(p["G"]), p["cones"]
    x, w, y, tol = result.x, result.w, np.r_[result.y, -result.w], 1.01 * tol
    if status == "unbounded":
        support.check_ray(linear, x)
        assert np.isnan(w).all() and len(w) == len(G)
        assert np.all(outside(-G @ x, cones) <= tol * largest(abs(G) @ abs(x), cones)), "a cone stops the ray"
        return
    assert np.all(outside(w, cones) <= 1e-15 * largest(abs(w), cones)), "w lies outside its cone"
    if status == "infeasible":
        support.check_certificate(joined, y, result.z)
        return
    assert np.all(linear["lower"] <= x) and np.all(x <= linear["upper"]), "x is outside its bounds"
    rows, columns, gap = support.absolute_errors(joined, x, y, result.z)
    m, size = len(result.y), 1 + abs(joined["A"]) @ abs(x)
    column_size = (
        1 + abs(linear["c"]) + abs(linear["Q"]) @ abs(x) + abs(joined["A"]).T @ abs(y) + abs(result.z)
    )
    assert np.all(rows[:m] <= tol * size[:m]), "a row is violated"
    assert np.all(outside(p["h"] - G @ x, cones) <= tol * largest(size[m:], cones)), "a cone is violated"
    assert np.all(columns <= tol * column_size), "a dual residual is too large"
    assert gap <= tol * (1 + abs(result.objective)) + 1e-14 * (abs(x) @ column_size), f"the gap is {gap:.1e}"


def _inside(rng, size, depth):
    """A vector whose head exceeds the norm of its tail by `depth`."""
    tail = rng.standard_normal(size - 1)
    return np.r_[np.linalg.norm(tail) + depth, tail]


def _complementary(rng, size):
    """s and w with s ∘ w = 0: one inside and the other zero, or on opposite rays of the boundary."""
    kind = rng.integers(2 if size == 1 else 4)
    if kind < 2:
        return np.roll([_inside(rng, size, 1), np.zeros(size)], kind, axis=0)
    s = _inside(rng, size, 0)
    return s, rng.uniform(0.5, 2) * np.r_[s[0], -s[1:]]


def _matrix(rng, cones, n, density):
    return rng.standard_normal((sum(cones), n)) * (rng.random((sum(cones), n)) < density)


def planted_optimum(seed, cones=(3, 3, 7), m=4, n=12, rank=0, density=0.5):
    """A problem and one of its solutions x."""
    (p, x), rng = support.planted_optimum(seed, m, n, rank, density), np.random.default_rng([seed, 2])
    s, w = np.hstack([_complementary(rng, size) for size in cones])
    G = _matrix(rng, cones, n, density)
    return p | {"c": p["c"] - G.T @ w, "G": G, "h": s + G @ x, "cones": list(cones)}, x


def planted_certificate(seed, cones=(3, 3, 7), m=4, n=12, rank=0, density=0.5):
    """Any w in the cones has w'(h - Gx) >= 0, which one more row contradicts."""
    (p, _), rng = planted_optimum(seed, cones, m, n, rank, density), np.random.default_rng([seed, 3])
    w = np.concatenate([_inside(rng, size, 0.5) for size in cones])
    sides = {"row_lower": np.r_[p["row_lower"], w @ p["h"] + 1], "row_upper": np.r_[p["row_upper"], INF]}
    return p | sides | {"A": np.vstack([p["A"], w @ p["G"]])}


def planted_ray(seed, cones=(3, 3, 7), m=4, n=12, rank=0, density=0.5):
    """One more variable, which has a negative cost and moves every cone inwards."""
    (p, _), rng = planted_optimum(seed, cones, m, n, rank, density), np.random.default_rng([seed, 4])
    inward = np.concatenate([_inside(rng, size, 0.5) for size in cones])
    linear = support.problem(
        np.r_[p["c"], -1],
        np.pad(p["Q"], (0, 1)),
        np.pad(p["A"], ((0, 0), (0, 1))),
        p["row_lower"],
        p["row_upper"],
        np.r_[p["lower"], -INF],
        np.r_[p["upper"], INF],
    )
    return p | linear | {"G": np.c_[p["G"], -inward]}
