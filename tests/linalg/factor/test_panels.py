"""The loops over a panel use bare pointers, so their safety rests on this structure."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import loopless_graph

from cvxpy_ndreg.linalg.factor._panels import Panels
from cvxpy_ndreg.linalg.ordering._amd import minimum_degree
from cvxpy_ndreg.linalg.ordering._symbolic import Symbolic
from cvxpy_ndreg.machine.clock import Clock


@given(st.integers(0, 2**32 - 1), st.integers(0, 160), st.sampled_from([0.004, 0.02, 0.1]), st.booleans())
def test_panels_hold_the_factor_and_list_every_update(seed, n, density, is_ordered):
    rng = np.random.default_rng(seed)
    graph = loopless_graph(rng.random((n, n)) < density)
    symbolic = Symbolic(graph, minimum_degree(graph, Clock()) if is_ordered else np.intc(rng.permutation(n)))
    K = symbolic.lower_pattern(graph)
    L = graph.to_dense()[np.ix_(symbolic.order, symbolic.order)] != 0 if n else np.zeros((0, 0), bool)
    for k in range(n):
        L[k:, k:] |= np.outer(L[k:, k], L[k:, k])

    panels = Panels(K, symbolic)
    first = list(panels.first)
    assert first[0] == np.sum(~L.any(axis=0)) and not L[: first[0]].any() and first[-1] == n
    rows = np.split(np.asarray(panels.rows), np.asarray(panels.row_start)[1:])[:-1]
    for s in range(panels.count):
        begin, end = first[s : s + 2]
        width, height = end - begin, end - begin + len(rows[s])
        assert rows[s].tolist() == (end + np.flatnonzero(L[end:, begin:end].any(axis=1))).tolist()
        assert (1 <= width <= 4 or width % 8 == 0) and width <= panels.widest and height <= panels.tallest
        assert panels.value_start[s] + width * height <= panels.value_start[s + 1] <= panels.entries

        listed = slice(panels.update_start[s], panels.update_start[s + 1])
        sources = [t for t in range(s) if np.any((begin <= rows[t]) & (rows[t] < end))]
        assert list(panels.source[listed]) == sources
        for t, top in zip(sources, panels.source_row[listed], strict=True):
            assert top == np.searchsorted(rows[t], begin)
            assert set(rows[t][top:]) <= {*range(begin, end), *rows[s]}
