"""Put a solution within the domains of the functions that its cones stand for.

A cone may be missed within the tolerance, but x log(x / 0) is infinite at x = 1e-12, and √x has no value at
-1e-12. Where the way into the cone is to make an entry zero, and one variable sets that entry, it can be had
exactly.
"""

import numpy as np

from ..forms._problem import Point, Problem


def with_zeros(p: Problem, point: Point, entries: list[int]) -> Point:
    """A copy of the point in which these entries of h - Gx are zero, if they have one variable."""
    rows = p.first_cone_row + np.array(entries)
    G = p.A.to_scipy()[rows][:, : p.first_cone].tocoo()
    is_alone = (np.bincount(G.row)[G.row] == 1) & (G.data != 0)
    moved = Point(point.x, point.y, point.z)
    h = np.asarray(p.row_upper)[rows[G.row[is_alone]]]
    np.asarray(moved.x)[G.col[is_alone]] = h / G.data[is_alone] + 0.0
    return moved
