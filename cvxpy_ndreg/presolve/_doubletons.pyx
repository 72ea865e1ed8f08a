"""An equation a_j x_j + a_k x_k = b gives x_k = shift + slope x_j, and x_j inherits x_k's bounds."""

from libc.math cimport fabs

from ..forms._problem cimport Point
from ..linalg.sparse._vectors cimport Index, clipped, larger, smaller
from ._model cimport (
    DOUBLETON, NONE, PENDING, REMOVED, Model, Tape, cone_implies, is_linear, is_separable, pushes_on,
)

# A steeper substitution would magnify the error in x_j, or in x_k's multiplier.
cdef double STEEPEST = 1e4
# Merging many columns into one long one would take quadratic time.
cdef Index LONGEST = 200


cdef int substitute_doubleton(Model model, Index i) except -1 nogil:
    cdef Index stays = model.row_start[i], goes = model.row_start[i + 1] - 1
    while model.value[stays] == 0:
        stays += 1
    while model.value[goes] == 0:
        goes -= 1
    cdef Index j = model.column[stays], k = model.column[goes]
    if can_go(model, j, k, i) and (model.column_count[j] < model.column_count[k]
                                   or not can_go(model, k, j, i)):
        stays, goes, j, k = goes, stays, k, j
    cdef double a = model.value[goes], slope = -model.value[stays] / a, shift = model.row_lower[i] / a
    if not (can_go(model, k, j, i) and 1 / STEEPEST <= fabs(slope) <= STEEPEST
            and model.column_count[j] <= LONGEST):
        return 0
    cdef double first = (model.lower[k] - shift) / slope, second = (model.upper[k] - shift) / slope
    cdef bint in_cone = j >= model.first_cone
    if in_cone and not cone_implies(model, j, smaller(first, second), larger(first, second)):
        return 0
    model.remove_row(i)
    model.push_column(k)
    model.tape.push(0 if in_cone else model.tighten(j, smaller(first, second), larger(first, second)))
    model.tape.push(model.upper[k])
    model.tape.push(model.lower[k])
    model.tape.push(model.q[k])
    model.tape.push(model.c[k])
    model.tape.push(a)
    model.tape.push(slope)
    model.tape.push(shift)
    model.tape.push(k)
    model.tape.push(j)
    model.tape.push(i)
    model.offset += model.c[k] * shift
    model.c[j] = sum_or_zero(model.c[j], model.c[k] * slope)
    model.q[j] += model.q[k] * slope * slope
    merge_columns(model, j, k, slope, shift)
    return model.tape.seal(DOUBLETON)


cdef inline bint can_go(Model model, Index k, Index j, Index i) noexcept nogil:
    """Whether x_k can be written in terms of x_j.

    A square may go only with no shift: multiplied out, its terms could cancel and lose its digits.
    """
    if k >= model.first_cone:
        return False
    if is_linear(model, k):
        return True
    return is_separable(model, k) and model.row_lower[i] == 0 and j < model.first_cone


cdef inline double sum_or_zero(double a, double b) noexcept nogil:
    """a + b, unless all that is left of it is rounding."""
    return a + b if fabs(a + b) > 1e-14 * fabs(a) else 0


cdef void merge_columns(Model model, Index j, Index k, double slope, double shift) noexcept nogil:
    """Add slope times column k to column j. Each entry of k either joins one of j or becomes one."""
    cdef Index r, following, e = model.top[j]
    cdef double total
    model.top[j] = NONE
    while e != NONE:  # Mark j's rows, and unlink its erased entries on the way.
        following = model.below[e]
        if model.value[e] != 0:
            model.marker[model.row[e]], model.below[e], model.top[j] = e, model.top[j], e
        e = following
    e = model.top[k]
    while e != NONE:
        r, following = model.row[e], model.below[e]
        if model.value[e] != 0:
            model.shift_row(r, model.value[e] * shift)
            if model.marker[r] == NONE:
                model.value[e] *= slope
                model.column[e], model.below[e], model.top[j] = j, model.top[j], e
                model.column_count[j] += 1
            else:
                total = sum_or_zero(model.value[model.marker[r]], model.value[e] * slope)
                model.erase(e)
                if total == 0:
                    model.erase(model.marker[r])
                model.value[model.marker[r]] = total
        e = following
    e = model.top[j]
    while e != NONE:
        model.marker[model.row[e]], model.row_state[model.row[e]] = NONE, PENDING
        e = model.below[e]
    model.column_state[k] = REMOVED


cdef void undo_doubleton(Tape tape, Point point, double cost, double side) noexcept nogil:
    """The merged column's multiplier is z_j + slope z_k. It goes to whichever of the two set the bound."""
    cdef Index i = tape.pop_index(), j = tape.pop_index(), k = tape.pop_index()
    cdef double shift = tape.pop(), slope = tape.pop(), a = tape.pop(), c = tape.pop(), q = tape.pop()
    cdef double lower = tape.pop(), upper = tape.pop(), x = side * shift + slope * point.x[j]
    point.x[k] = clipped(x, lower, upper) if side else x
    if pushes_on(point.z[j], tape.pop_index()):
        point.z[k], point.z[j] = point.z[j] / slope, 0
    point.y[i] = (cost * (c + q * point.x[k]) - tape.pop_product(point.y) - point.z[k]) / a
