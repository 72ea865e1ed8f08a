"""Find the variables whose values are a matter of choice, as the weights of a fit with too few samples are.

The method spreads a solution over all of them, and so keeps it small. A rule that removed one would leave it
to make up for whatever the others chose, and along a chain of such rules the values grow without limit.

A linear variable is *idle* if it is free, or has no cost and may take either sign. An equation can settle one
of its variables, and so can an inequality if a cost drives that variable against it. Match as many idle
variables as possible with such rows. The underdetermined ones are those that some largest matching leaves
out, as in Dulmage and Mendelsohn's decomposition: the unmatched, and all that alternating paths reach.
"""

from libc.math cimport INFINITY

from ..linalg.sparse._vectors cimport Index, ints
from ._model cimport NONE, REMOVED, Model

# Each search reads the idle columns once at most. Stopping early only marks more of them than need be.
cdef Index SEARCHES = 20


cdef struct Forest:
    # The matching, both ways. For each column, the unmatched one that a path leads from, and the one before
    # it on that path. `queue` holds the `reached` columns.
    int *column_of
    int *row_of
    int *root
    int *parent
    int *queue
    Index reached


cdef int mark_underdetermined(Model model, bint again) except -1 nogil:
    """Doing it `again` only takes marks away, since the rules also turn equations into inequalities."""
    cdef Index j, count = 0
    for j in range(model.n):
        model.is_underdetermined[j] = (model.is_underdetermined[j] or not again) and is_idle(model, j)
        count += model.is_underdetermined[j]
    if count:
        with gil:
            unmark_determined(model)
    return 0


cdef bint is_idle(Model model, Index j) noexcept nogil:
    """A bound may still be a row."""
    if model.column_state[j] == REMOVED or not model.is_linear(j):
        return False
    if not leaves_idle(model.lower[j], model.upper[j], model.c[j]):
        return False
    cdef Index i, e = model.first(j)
    while e != NONE:
        i = model.row[e]
        if model.row_count[i] == 1 and not leaves_idle(model.row_lower[i], model.row_upper[i], model.c[j]):
            return False
        e = model.after(e)
    return True


cdef inline bint leaves_idle(double lower, double upper, double cost) noexcept nogil:
    return lower < 0 < upper if cost == 0 else lower == -INFINITY and upper == INFINITY


cdef unmark_determined(Model model):
    cdef Index k, n = model.n
    cdef int[::1] store = ints(4 * n + model.m + 1, NONE)
    cdef Forest forest = Forest(&store[4 * n], &store[0], &store[n], &store[2 * n], &store[3 * n], 0)
    with nogil:
        for _ in range(SEARCHES):
            if not search(model, &forest):
                break
        for k in range(n):
            model.is_underdetermined[k] = forest.root[k] != NONE and forest.row_of[forest.root[k]] == NONE
        unmark_lone(model, forest.column_of)


cdef void unmark_lone(Model model, int *marks) noexcept nogil:
    """One that shares no row with another has no one to make up for. `marks` is scratch for each row."""
    cdef Index i, j, e
    for i in range(model.m):
        marks[i] = 0
        for e in range(model.row_start[i], model.row_end[i]):
            if model.value[e] != 0:
                marks[i] += model.is_underdetermined[model.column[e]]
    for j in range(model.n):
        if model.is_underdetermined[j]:
            e = model.first(j)
            while e != NONE and marks[model.row[e]] < 2:
                e = model.after(e)
            model.is_underdetermined[j] = e != NONE


cdef bint search(Model model, Forest *forest) noexcept nogil:
    """Grow a tree of alternating paths from each unmatched column. Tell whether any got matched."""
    cdef Index j, e, partner, done = 0
    cdef bint has_grown = False
    forest.reached = 0
    for j in range(model.n):
        forest.root[j] = NONE
        if model.is_underdetermined[j] and forest.row_of[j] == NONE:
            reach(forest, j, NONE)
    while done < forest.reached:
        j, done = forest.queue[done], done + 1
        e = model.first(j)
        while e != NONE and forest.row_of[forest.root[j]] == NONE:
            if model.c[j] != 0 or model.is_equation(model.row[e]):
                partner = forest.column_of[model.row[e]]
                if partner == NONE:
                    augment(forest, j, model.row[e])
                    has_grown = True
                elif forest.root[partner] == NONE:
                    reach(forest, partner, j)
            e = model.after(e)
    return has_grown


cdef inline void reach(Forest *forest, Index j, Index parent) noexcept nogil:
    forest.parent[j], forest.root[j] = parent, j if parent == NONE else forest.root[parent]
    forest.queue[forest.reached] = j
    forest.reached += 1


cdef void augment(Forest *forest, Index j, Index i) noexcept nogil:
    """Column j takes row i, and each column on the way back to the root takes that of the next."""
    cdef Index freed
    while j != NONE:
        freed = forest.row_of[j]
        forest.row_of[j], forest.column_of[i] = i, j
        j, i = forest.parent[j], freed
