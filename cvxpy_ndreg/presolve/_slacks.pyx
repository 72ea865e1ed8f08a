"""An inequality becomes an equation with a slack column, so that a free variable can be solved from it.

The standard form would add that column anyway. The chief case is an absolute value: the rows t >= r and
t >= -r become the one equation r = p - q, with t = p + q and p, q >= 0.

`model.slacks` describes each slack in terms of the original problem, for warm starts.
"""

from libc.math cimport INFINITY, fabs, isfinite, isnan

from ..forms._problem cimport Point
from ..linalg.sparse._matrix cimport Matrix, tail
from ..linalg.sparse._runs cimport add_column
from ..linalg.sparse._vectors cimport Index, reals
from ._model cimport NONE, Model, agrees
from ._substitution cimport substitute
from ._tape cimport ROW_DIFFERENCE, SLACK, Tape

# A variable in more rows is taken to be shared, as that of a maximum norm is.
cdef Index MOST_ROWS = 4
# The two slopes of an absolute value may differ by this factor, as those of a quantile's loss do.
cdef double MOST_LOPSIDED = 1e4

cdef struct Slack:
    # The original row's activity is base + weight * slack. The row was subtracted from `twin`, `ratio` times.
    int row, twin
    double base, weight, ratio


cdef int add_slack(Model model, Index i, double size, Index twin, double ratio) except -1 nogil:
    """Write row i as a'x - weight s = b, where b is its nearer side, |weight| = size and s >= 0."""
    cdef Index s = model.n
    cdef bint from_lower = fabs(model.row_lower[i]) <= fabs(model.row_upper[i])
    cdef double weight = size if from_lower else -size
    cdef double b = model.row_lower[i] if from_lower else model.row_upper[i]
    model.n += 1
    model.top[s], model.upper[s] = NONE, (model.row_upper[i] - model.row_lower[i]) / size
    model.row_lower[i] = model.row_upper[i] = b
    model.make_room(i, 1)
    model.append(i, s, -weight)
    model.touch_row(i)
    model.slacks.push_index(i)
    model.slacks.push_index(twin)
    model.slacks.push(model.row_shift[i] + b)
    model.slacks.push(weight)
    model.slacks.push(ratio)
    model.tape.push(weight)
    model.tape.push_index(s)
    model.tape.push_index(i)
    return model.tape.seal(SLACK)


cdef void undo_slack(Tape tape, Point point) noexcept nogil:
    """The row's multiplier is the slack's. Where the two differ by more than that, only z has a sure sign."""
    cdef Index i = tape.pop_index(), s = tape.pop_index()
    cdef double y = point.z[s] / tape.pop()
    if fabs(point.y[i] - y) > fabs(y):
        point.y[i] = y


cdef int split_absolute_values(Model model) except -1 nogil:
    cdef Index i, t, one_sided = 0
    for i in range(model.m):
        one_sided += model.row_count[i] > 1 and sense(model, i) != 0
    if one_sided < 2:
        return 0
    for t in range(model.first_slack):
        if 2 <= model.column_count[t] <= MOST_ROWS and model.is_linear(t) and model.allowance > 0:
            if not isfinite(model.upper[t] - model.lower[t]):
                split_column(model, t)
    return 0


cdef inline int sense(Model model, Index i) noexcept nogil:
    """1 if the row has only a lower side, -1 if only an upper one, and otherwise 0."""
    return (model.row_upper[i] == INFINITY) - (model.row_lower[i] == -INFINITY)


cdef inline double side_of(Model model, Index i) noexcept nogil:
    return model.row_lower[i] if sense(model, i) > 0 else model.row_upper[i]


cdef int split_column(Model model, Index t) except -1 nogil:
    cdef Index f, e = model.first(t)
    cdef double ratio
    while e != NONE:
        f = model.after(e)
        while f != NONE:
            ratio = opposition(model, f, e)
            if ratio != 0:
                return split(model, f, e, ratio)
            f = model.after(f)
        e = model.after(e)
    return 0


cdef double opposition(Model model, Index e, Index f) noexcept nogil:
    """If entries e and f are those of t in t >= r and t >= -r, the ratio of the two rows' r. Otherwise 0.

    The rows may have any sides and scales, but they must imply t's bounds.
    """
    cdef Index i = model.row[e], k = model.row[f], t = model.column[e]
    cdef double pull = sense(model, i) * model.value[e], other_pull = sense(model, k) * model.value[f]
    if pull * other_pull <= 0 or not 1 < model.row_count[i] == model.row_count[k]:
        return 0
    cdef double ratio = ratio_without(model, k, i, t)
    if ratio * sense(model, i) * sense(model, k) >= 0 or isnan(model.row_shift[i] + model.row_shift[k]):
        return 0
    if not 1 / MOST_LOPSIDED <= fabs(ratio * pull / other_pull) <= MOST_LOPSIDED:
        return 0
    cdef double a = model.value[f] - ratio * model.value[e]
    cdef double tip = (side_of(model, k) - ratio * side_of(model, i)) / a
    if pull > 0:
        return ratio if model.lower[t] <= tip and model.upper[t] == INFINITY else 0
    return ratio if model.upper[t] >= tip and model.lower[t] == -INFINITY else 0


cdef double ratio_without(Model model, Index k, Index i, Index t) noexcept nogil:
    """The ratio of row k to row i outside column t, or 0. Twin rows keep their entries in the same order."""
    cdef Index _, e = model.row_start[i] - 1, f = model.row_start[k] - 1
    cdef double ratio = 0
    for _ in range(model.row_count[i]):
        e, f = model.from_entry(e + 1), model.from_entry(f + 1)
        if ratio == 0 and model.column[e] != t:
            ratio = model.value[f] / model.value[e]
        if model.column[e] != model.column[f] or not (model.column[e] == t
                                                      or agrees(model.value[f], ratio * model.value[e])):
            ratio = 0
            break
    model.allowance -= e - model.row_start[i] + f - model.row_start[k]
    return ratio


cdef int split(Model model, Index e, Index f, double ratio) except -1 nogil:
    """Give both rows slacks, and subtract one from the other. That leaves t = tip ± (p + q) to substitute."""
    cdef Index i = model.row[e], k = model.row[f], t = model.column[e], p = model.n
    cdef double a = model.value[f] - ratio * model.value[e]
    for e in range(model.row_start[k], model.row_end[k]):
        if model.value[e] != 0 and e != f:
            model.erase(e)
    model.value[f] = a
    add_slack(model, i, fabs(a / ratio), k, ratio)
    add_slack(model, k, fabs(a), NONE, 0)
    cdef double in_twin = -ratio * model.value[model.first(p)]
    model.make_room(k, 1)
    model.append(k, p, in_twin)
    model.shift_row(k, ratio * model.row_lower[i])
    model.tape.push(ratio)
    model.tape.push_index(k)
    model.tape.push_index(i)
    model.tape.seal(ROW_DIFFERENCE)
    return substitute(model, model.entry(k, t))


cdef void undo_row_difference(Tape tape, Point point) noexcept nogil:
    cdef Index i = tape.pop_index(), k = tape.pop_index()
    point.y[i] -= tape.pop() * point.y[k]


cdef inline Index count_of(Tape slacks) noexcept:
    return slacks.size * sizeof(int) // sizeof(Slack)


cdef void fill_in_slacks(Tape slacks, Matrix A, Point point):
    """Set x and z for the slacks, which follow the original's columns, from the rest of the point."""
    cdef Slack *listed = <Slack *> slacks.words
    cdef double[::1] activity = reals(A.rows)
    cdef Index i, j, s
    for j in range(A.columns):
        add_column(A, j, point.x[j], tail(activity, 0))
    for s in range(count_of(slacks)):
        i = listed[s].row
        point.x[A.columns + s] = (activity[i] - listed[s].base) / listed[s].weight
        point.z[A.columns + s] = point.y[i] * listed[s].weight


cdef void pool_multipliers(Tape slacks, Point point, double sign) noexcept:
    """Make the multipliers of an absolute value's rows into that of its equation (sign 1), or back (-1)."""
    cdef Slack *listed = <Slack *> slacks.words
    cdef Index s
    for s in range(count_of(slacks)):
        if listed[s].twin != NONE:
            point.y[listed[s].row] += sign * listed[s].ratio * point.y[listed[s].twin]
