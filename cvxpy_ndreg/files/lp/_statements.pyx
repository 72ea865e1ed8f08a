"""The grammar of an LP file's statements: the objective, constraints, bounds and lists of variables."""

cimport cython
from libc.math cimport INFINITY, NAN, isnan

from .._draft cimport Draft, Entries, Entry
from .._numbers cimport parsed
from ._tokens cimport (
    AT_LEAST,
    AT_MOST,
    COLON,
    END,
    EQUAL,
    MINUS,
    NAME,
    NUMBER,
    OTHER,
    PLUS,
    Index,
    Kind,
    Tokens,
)

from ..errors import Fault, unsupported
from ..values import coefficient, side
from .keywords import require_unlike_keywords


cdef struct Sides:
    double lower  # NaN if it is not given, and likewise the other.
    double upper


cdef inline bint is_relation(Kind kind) noexcept:
    return kind in (AT_MOST, AT_LEAST, EQUAL)


cdef inline bint at_sign(Tokens tokens) noexcept:
    return tokens.kind in (PLUS, MINUS)


cdef inline bint at_label(Tokens tokens) noexcept:
    return tokens.next_kind == COLON


cdef inline bint at_name(Tokens tokens) noexcept:
    return tokens.kind == NAME and not at_label(tokens)


cdef inline bint at_line_start(Tokens tokens) noexcept:
    return tokens.kind == END or tokens.current_line != tokens.line()


cdef str read_label(Tokens tokens):
    if not at_label(tokens):
        return ""
    name = tokens.take()
    tokens.take()
    return name


cdef str read_name(Tokens tokens):
    if not at_name(tokens):
        raise tokens.expected("a variable")
    return tokens.take()


cdef double read_sign(Tokens tokens) except 0:
    cdef double sign = 1
    while at_sign(tokens):
        if tokens.kind == MINUS:
            sign = -sign
        tokens.take()
    return sign


cdef bint accept_two(Tokens tokens) except -1:
    return tokens.accept("2") or tokens.accept("2.0")


cdef int add_side(Sides *sides, Kind relation, double value) except -1:
    if relation != AT_MOST:
        sides.lower = value
    if relation != AT_LEAST:
        sides.upper = value
    return 0


cdef bint read_left_side(Tokens tokens, double sign, Sides *sides) except -1:
    """The `2 <=` of `2 <= x`, if there is one. Its sign has been read."""
    if tokens.kind != NUMBER or not is_relation(tokens.next_kind):
        return False
    cdef Kind relation = tokens.next_kind
    add_side(sides, AT_LEAST if relation == AT_MOST else AT_MOST if relation == AT_LEAST else EQUAL,
             sign * parsed(tokens.take(), side))
    tokens.take()
    return True


cdef int read_right_side(Tokens tokens, str wanted, Sides *sides) except -1:
    cdef Kind relation = tokens.kind
    if not is_relation(relation):
        raise tokens.expected(wanted)
    tokens.take()
    cdef double sign = read_sign(tokens)
    if tokens.kind != NUMBER:
        raise tokens.expected("a number")
    cdef double value = sign * parsed(tokens.take(), side)
    if (relation != AT_MOST and not isnan(sides.lower)) or (relation != AT_LEAST and not isnan(sides.upper)):
        raise Fault("the two relations of a range must both be <= or both be >=")
    return add_side(sides, relation, value)


@cython.final
cdef class Statements:
    """Each public method reads a section to its end. `first_lines` has each column's first line."""

    cdef Tokens tokens
    cdef Draft draft
    cdef readonly list first_lines

    def __init__(self, Tokens tokens, Draft draft):
        self.tokens, self.draft, self.first_lines = tokens, draft, []

    def read_objective(self):
        read_label(self.tokens)
        self.draft.offset = self.read_sum(False, 1) if self.has_sum() else 0
        if self.tokens.kind != END:
            raise self.tokens.expected("+, - or Subject To")

    def read_constraints(self):
        """A row without a label gets the name ""."""
        while self.tokens.kind != END:
            self.read_constraint()

    def read_bounds(self):
        while self.tokens.kind != END:
            self.read_bound()

    def read_integers(self, bint are_binary):
        cdef Tokens tokens = self.tokens
        cdef bint opens_line
        while tokens.kind != END:
            opens_line = at_line_start(tokens)
            name = read_name(tokens)
            if opens_line and at_line_start(tokens) and self.draft.columns.find(name) < 0:
                require_unlike_keywords(name)
            self.draft.mark_integer(self.column(name), tokens.line(), are_binary)

    cdef int read_constraint(self) except -1:
        """`[name:] sum relation side`, `side relation sum`, or both sides at once."""
        cdef Tokens tokens = self.tokens
        cdef Sides sides = Sides(NAN, NAN)
        cdef double constant = 0
        name = read_label(tokens)
        if not name and is_relation(tokens.kind):
            raise tokens.expected("a constraint")
        cdef bint has_sum = self.has_sum()
        cdef double sign = read_sign(tokens)
        cdef bint has_left_side = read_left_side(tokens, sign, &sides)
        if has_left_side:
            has_sum, sign = self.has_sum(), 1
        if has_sum:
            constant = self.read_sum(True, sign)
        if not has_left_side or not (tokens.kind == END or at_label(tokens)):
            read_right_side(tokens, "+, - or a relation", &sides)
            if tokens.kind == OTHER and tokens.current in ("->", "<->"):
                raise unsupported("indicator constraints")
            # Otherwise the y of `x <= 2 + y` would silently open the next constraint.
            if not (at_line_start(tokens) or at_label(tokens)):
                raise tokens.expected("the end of the constraint (its right side is one number)")
        return self.draft.add_row(
            name,
            -INFINITY if isnan(sides.lower) else sides.lower - constant,
            INFINITY if isnan(sides.upper) else sides.upper - constant,
        )

    cdef int read_bound(self) except -1:
        """`x free`, or x with a side on the left, on the right, or on both."""
        cdef Tokens tokens = self.tokens
        cdef Sides sides = Sides(NAN, NAN)
        cdef bint has_sign = at_sign(tokens)
        cdef bint has_left_side = read_left_side(tokens, read_sign(tokens), &sides)
        if has_sign and not has_left_side:
            raise tokens.expected("a number and a relation")
        cdef int j = self.column(read_name(tokens))
        if not has_left_side and tokens.kind == NAME and tokens.current.lower() == "free":
            tokens.take()
            sides.lower = -INFINITY  # CBC writes an upper bound alone as `x <= 3` and then `x free`.
        elif not has_left_side or is_relation(tokens.kind):
            read_right_side(tokens, "a relation or 'free'", &sides)
        return self.draft.bound(j, sides.lower, sides.upper)

    cdef bint has_sum(self) noexcept:
        return self.tokens.kind != END and not is_relation(self.tokens.kind)

    cdef double read_sum(self, bint is_row, double sign) except? -1:
        """Put the terms in the draft, and return the constant. `sign` has been read before the first term."""
        cdef Tokens tokens = self.tokens
        cdef Entries terms = self.draft.A if is_row else self.draft.c
        cdef int row = len(self.draft.row_names) if is_row else 0
        cdef double constant = 0, value = sign * read_sign(tokens)
        while True:
            if tokens.kind == NUMBER:
                value *= parsed(tokens.take(), coefficient)
                if tokens.kind == NUMBER and tokens.current[0] in "0123456789." and not at_label(tokens):
                    raise tokens.expected("a variable (a name cannot begin with a digit or a period)")
                if tokens.accept("*") or at_name(tokens):
                    terms.add(row, self.column(read_name(tokens)), value)
                else:
                    constant += value
            elif tokens.accept("["):
                self.read_quadratic(is_row, value)
            else:
                terms.add(row, self.column(read_name(tokens)), value)
            if not at_sign(tokens):
                break
            value = read_sign(tokens)
        if tokens.current in ("^", "*"):
            raise Fault("a quadratic term must be inside [ ... ]" + ("" if is_row else " / 2"))
        return constant

    cdef int read_quadratic(self, bint is_row, double sign) except -1:
        """The rest of `[ a x^2 + b x * y ] / 2`, which is x'Qx/2 with Q_xx = a and Q_xy = Q_yx = b/2.

        In a constraint CPLEX and Gurobi write no `/ 2`, and the terms then count in full.
        """
        cdef Tokens tokens = self.tokens
        cdef Draft draft = self.draft
        cdef Entries Q = draft.quadratic_row(len(draft.row_names), tokens.line()) if is_row else draft.Q
        cdef Entries products = Entries()
        while not tokens.accept("]"):
            self.read_product(products, sign * read_sign(tokens))
            if not at_sign(tokens) and tokens.current != "]":
                raise tokens.expected("+, - or ]")
        cdef bint is_halved = tokens.accept("/")
        if not (accept_two(tokens) if is_halved else is_row):
            owner = "a constraint must end with ] or" if is_row else "an objective must end with"
            raise Fault(f"the quadratic terms of {owner} ] / 2")
        cdef Entry product
        cdef Index k
        for k in range(products.count()):
            product = products.at(k)
            Q.add_pair(product.row, product.column, product.value / 2 if is_halved else product.value)
        return 0

    cdef int read_product(self, Entries products, double value) except -1:
        cdef Tokens tokens = self.tokens
        if tokens.kind == NUMBER:
            value *= parsed(tokens.take(), coefficient)
            tokens.accept("*")
        cdef int i = self.column(read_name(tokens))
        if tokens.accept("*"):
            return products.add(i, self.column(read_name(tokens)), value)
        if not (tokens.accept("^") and accept_two(tokens)):
            raise tokens.expected("a square or a product of two variables")
        return products.add(i, i, value)

    cdef int column(self, str name) except -1:
        """For the name that was taken last."""
        cdef int j = self.draft.columns.index(name)
        if j == len(self.first_lines):
            self.first_lines.append(self.tokens.line())
        return j
