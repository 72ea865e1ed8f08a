"""The role of each column in the Newton system, and the graph of the matrix that is left to factor."""

from libc.limits cimport INT_MAX

from ..sparse._matrix cimport Matrix, accumulate, allocate, entries, length
from ..sparse._vectors cimport Index, ints

import numpy as np

from ..sparse._matrix import compressed


cpdef int[::1] assign_roles(Matrix A, Matrix Q, Index longest, bint rows_may_lead):
    """Keep the columns with more than `longest` entries, or with one in the off-diagonal part Q.

    A row with a column of its own, such as a slack, has a safe pivot. If most of a column's rows are such and
    are shorter than it, they are cheaper to eliminate first. So if `rows_may_lead`, that column is kept too.
    """
    cdef int[::1] role = ints(A.columns), links = ints(A.rows), has_own = ints(A.rows)
    cdef Index j, p, count, shorter
    with nogil:
        for j in range(A.columns if rows_may_lead else 0):
            for p in range(A.start[j], A.start[j + 1]):
                links[A.index[p]] += length(A, j) > 1
                has_own[A.index[p]] |= length(A, j) == 1
        for j in range(A.columns):
            count, shorter = length(A, j), 0
            if count <= longest and length(Q, j) == 0:
                for p in range(A.start[j], A.start[j + 1] if count > 2 else 0):
                    shorter += has_own[A.index[p]] & (links[A.index[p]] < count)
                role[j] = ELIMINATED if 2 * shorter <= count else KEPT
    return role


cdef double count_products(Matrix A, const int[::1] role) noexcept:
    """The multiplications that assembling the eliminated columns takes."""
    cdef Index j, products = 0
    for j in range(A.columns):
        products += (role[j] == ELIMINATED) * length(A, j) * (length(A, j) - 1) // 2
    return products


cpdef Matrix newton_graph(Matrix A, Matrix Q, Matrix border, const int[::1] role):
    """The graph on the kept columns, in order, and then the rows. Kept columns are read from `border`."""
    cdef Index i, j, p, q, r, kept = 0, count = 0, m = A.rows
    cdef int[::1] node = ints(A.columns), seen = ints(m, -1), wider
    cdef Matrix by_row = columns_by_row(A, border, role)
    for j in range(A.columns):
        node[j] = kept
        kept += role[j] == KEPT
    cdef Matrix graph = allocate(kept + m, kept + m, entries(Q) + 3 * entries(by_row) + m + 1, False)
    with nogil:
        for j in range(A.columns):
            if role[j] == KEPT:
                for p in range(Q.start[j], Q.start[j + 1]):
                    graph.index[count] = node[Q.index[p]]
                    count += role[Q.index[p]] == KEPT
                for p in range(border.start[j], border.start[j + 1]):
                    graph.index[count] = kept + border.index[p]
                    count += 1
                graph.start[node[j] + 1] = count
        for i in range(m):
            if count + length(by_row, i) + m >= graph.index.shape[0]:
                with gil:
                    if count + length(by_row, i) + m >= INT_MAX:
                        raise MemoryError(f"the Newton matrix has over {count // 2:,} entries, "
                                          "which overflows 32-bit indices")
                    wider = ints(2 * (count + length(by_row, i) + m))
                    wider[:count] = graph.index[:count]
                    graph.index = wider
            seen[i] = i
            for q in range(by_row.start[i], by_row.start[i + 1]):
                j = by_row.index[q]
                if role[j] == KEPT:
                    graph.index[count] = node[j]
                    count += 1
                    continue
                for p in range(A.start[j], A.start[j + 1]):
                    r = A.index[p]
                    graph.index[count] = kept + r
                    count += seen[r] != i
                    seen[r] = i
            graph.start[kept + i + 1] = count
    return graph


cdef Matrix columns_by_row(Matrix A, Matrix border, const int[::1] role):
    """For each row, the columns that link it to another node."""
    cdef Index i, j, p
    cdef Matrix by_row = allocate(A.columns, A.rows, 0, False)
    cdef int[::1] fill = ints(A.rows)
    with nogil:
        for j in range(A.columns):
            if role[j] == KEPT:
                for p in range(border.start[j], border.start[j + 1]):
                    by_row.start[border.index[p] + 1] += 1
            elif is_clique(A, role, j):
                for p in range(A.start[j], A.start[j + 1]):
                    by_row.start[A.index[p] + 1] += 1
        accumulate(by_row.start)
    by_row.index = ints(entries(by_row))
    with nogil:
        for i in range(A.rows):
            fill[i] = by_row.start[i]
        for j in range(A.columns):
            if role[j] == KEPT:
                for p in range(border.start[j], border.start[j + 1]):
                    by_row.index[fill[border.index[p]]] = j
                    fill[border.index[p]] += 1
            elif is_clique(A, role, j):
                for p in range(A.start[j], A.start[j + 1]):
                    by_row.index[fill[A.index[p]]] = j
                    fill[A.index[p]] += 1
    return by_row


cpdef Matrix with_cliques(Matrix graph, const int[::1] role, cliques):
    """The graph with the unknowns of each clique linked. They are kept columns, or n + rows."""
    if not cliques:
        return graph
    node = np.cumsum(np.r_[np.asarray(role) == KEPT, np.ones(graph.columns, bool)]) - 1
    cdef int[::1] member = node[np.concatenate(cliques)].astype(np.intc), seen = ints(graph.columns, -1)
    cdef int[::1] start = np.cumsum([0, *map(len, cliques)], dtype=np.intc)
    cdef Matrix cliques_of = compressed(graph.columns, start, member, np.ones(len(member)), True).transposed()
    cdef Index i, p, q, count = 0
    cdef Index most = min(sum([len(nodes) ** 2 for nodes in cliques]), graph.columns * graph.columns)
    cdef Matrix linked = allocate(graph.columns, graph.columns, entries(graph) + most + 1, False)
    with nogil:
        for i in range(graph.columns):
            seen[i] = i
            for p in range(graph.start[i], graph.start[i + 1]):
                linked.index[count], seen[graph.index[p]], count = graph.index[p], i, count + 1
            for q in range(cliques_of.start[i], cliques_of.start[i + 1]):
                for p in range(start[cliques_of.index[q]], start[cliques_of.index[q] + 1]):
                    linked.index[count] = member[p]
                    count += seen[member[p]] != i
                    seen[member[p]] = i
            linked.start[i + 1] = count
    return linked
