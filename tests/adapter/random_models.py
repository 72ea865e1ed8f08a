"""Small random DCP models, one for each seed. A new atom is one more line in a table.

Half of all constants are small integers. Their zeros and ties are what breaks a reduction or a presolve.
"""

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

CVXPY = tuple(map(int, cp.__version__.split(".")[:2]))
INF = np.inf

# Each atom is given the drawing `d` and a vector `e` of two or three entries.
# These are convex and increasing, so `e` may be convex too.
INCREASING = [
    lambda d, e: cp.pos(e),
    lambda d, e: cp.maximum(e, d.constant(e.shape)),
    lambda d, e: cp.maximum(e, d.affine(e.size)),
    lambda d, e: cp.max(e),
    lambda d, e: cp.sum_largest(e, e.size - 1),
    lambda d, e: cp.cummax(e),
    lambda d, e: cp.dotsort(e, abs(d.numbers(2))),
]
# These are convex in an affine `e`.
CONVEX = [
    *INCREASING,
    lambda d, e: cp.abs(e),
    lambda d, e: cp.abs(d.scale() * e),
    lambda d, e: cp.neg(e),
    lambda d, e: cp.pos(1 - cp.multiply(d.rng.choice([-1, 1], e.shape), e)),
    lambda d, e: cp.scalene(e, 2, 0.5),
    lambda d, e: cp.norm1(e),
    lambda d, e: cp.norm_inf(e),
    lambda d, e: cp.tv(e),
    lambda d, e: -cp.min(e),
    lambda d, e: -cp.minimum(e, d.constant(e.shape)),
    lambda d, e: -cp.sum_smallest(e, e.size - 1),
]
# These need cones. Each is finite everywhere, and attains its least value.
CONIC = [
    lambda d, e: cp.norm2(e),
    lambda d, e: cp.norm2(cp.pos(e)),
    lambda d, e: cp.norm(cp.vstack([e, d.affine(e.size)]), 2, axis=d.pick([0, 1])),
    lambda d, e: cp.pnorm(e, 3),
    lambda d, e: cp.power(cp.abs(e), 1.5),
    lambda d, e: cp.sum_squares(e),
    lambda d, e: cp.huber(e, 1),
    lambda d, e: cp.quad_form(e, d.semidefinite(e.size) + np.eye(e.size)),
]
# These stay quadratic only at the top of the objective.
QUADRATIC = [
    lambda d, e: cp.sum_squares(e),
    lambda d, e: cp.square(e),
    lambda d, e: cp.square(cp.pos(e)),
    lambda d, e: cp.huber(e, d.scale()),
    lambda d, e: cp.quad_form(e, d.semidefinite(e.size)),
    lambda d, e: cp.quad_form(e, cp.psd_wrap(sp.csc_array(d.semidefinite(e.size)))),
]
# Each is given the drawing, and most hold at the variables' starting values.
CONSTRAINTS = [
    lambda d: d.equation(d.affine(1)),
    lambda d: d.at_most(d.affine(d.size())),
    lambda d: d.at_least(d.affine(d.size())),
    lambda d: d.at_most(d.convex()),
    lambda d: d.at_least(-d.convex()),
    lambda d: d.at_most(d.pick(d.variables)),
    lambda d: d.at_least(d.pick(d.variables)),
]
CONIC_CONSTRAINTS = [
    lambda d: d.inside(d.conic()),
    lambda d: d.inside(cp.quad_over_lin(d.affine(d.size()), d.positive(1))),
    lambda d: d.inside(cp.inv_pos(d.positive(d.size()))),
    lambda d: cp.sqrt(d.positive(d.size())) >= 0.7,
    lambda d: cp.geo_mean(d.positive(d.size())) >= 0.7,
    lambda d: d.cone(d.affine(1), d.affine(d.size())),
]
# These need exponential or power cones.
NONSYMMETRIC = [
    lambda d, e: cp.logistic(e),
    lambda d, e: cp.log_sum_exp(e),
    lambda d, e: cp.exp(e / 10),
]
NONSYMMETRIC_CONSTRAINTS = [
    lambda d: d.inside(d.conic()),
    lambda d: d.inside(-cp.log(d.positive(d.size()))),
    lambda d: d.inside(-cp.entr(d.positive(d.size()))),
    lambda d: d.inside(cp.kl_div(d.positive(2), d.positive(2))),
    lambda d: d.power_cone(d.positive(2), d.affine(1)),
]
# These need semidefinite cones.
MATRIX = [
    lambda d, e: cp.lambda_max(d.pencil(e)),
    lambda d, e: -cp.lambda_min(d.pencil(e)),
    lambda d, e: cp.sigma_max(cp.vstack([e, d.affine(e.size)])),
    lambda d, e: cp.normNuc(cp.vstack([e, d.affine(e.size)])),
    lambda d, e: cp.matrix_frac(e, d.semidefinite(e.size) + np.eye(e.size)),
]
MATRIX_CONSTRAINTS = [
    lambda d: d.inside(d.conic()),
    lambda d: d.definite(d.affine(d.size())) >> 0,
    lambda d: -d.definite(d.affine(d.size())) << 0,
    lambda d: d.inside(-cp.log_det(d.definite(d.affine(d.size())))),
]


def random_model(seed, decades=0):
    """A problem, and a function that gives new values to its parameters.

    With `decades`, it is the same problem with each variable and constraint in a unit of up to so many.
    """
    drawing = Drawing(seed, decades)
    return drawing.problem(), drawing.redraw


class Drawing:
    def __init__(self, seed, decades):
        self.rng, self.units, self.decades = (
            np.random.default_rng(seed),
            np.random.default_rng([seed, 1]),
            decades,
        )
        self.is_integral, self.has_parameters = self.chance(0.5), self.chance(0.3)
        self.parameters, self.has_cones = [], seed % 3 == 2 or seed % 6 in (3, 4)
        self.conic_atoms, self.conic_constraints = {
            3: (MATRIX, MATRIX_CONSTRAINTS),
            4: (NONSYMMETRIC, NONSYMMETRIC_CONSTRAINTS),
        }.get(seed % 6, (CONIC, CONIC_CONSTRAINTS))
        self.variables = [self.variable() for _ in range(1 + self.chance(0.3))]

    def problem(self):
        cost = self.term()
        if self.chance(0.4):
            cost += self.term()
        constraints = [self.pick(CONSTRAINTS)(self) for _ in range(self.pick([0, 1, 1, 2]))]
        if self.has_cones:
            constraints += [self.pick(self.conic_constraints)(self) for _ in range(self.pick([0, 1, 1, 2]))]
            if not constraints or self.chance(0.5):
                cost += cp.sum(self.conic())
            # With cones, an optimum may otherwise lie at infinity, where no two solvers agree.
            constraints += [cp.abs(variable) <= 30 for variable in self.variables]
        if self.chance(0.04) and not self.has_parameters:  # CVXPY cannot put their values in an indicator.
            cost += cp.transforms.indicator([self.pick(CONSTRAINTS)(self)])
        constraints = [self.in_a_unit(constraint) for constraint in constraints]
        return cp.Problem(cp.Maximize(-cost) if self.chance(0.2) else cp.Minimize(cost), constraints)

    def unit(self):
        """A power of two, which keeps the ties between integers."""
        return 2.0 ** round(self.decades * np.log2(10) * self.units.uniform(-1, 1))

    def in_a_unit(self, constraint):
        unit = self.unit()
        return constraint.copy([unit * side for side in constraint.args]) if self.decades else constraint

    def redraw(self):
        for parameter, draw in self.parameters:
            parameter.value = draw()

    def chance(self, probability):
        return self.rng.random() < probability

    def pick(self, options):
        return options[self.rng.integers(len(options))]

    def size(self):
        return self.pick([2, 3])

    def scale(self):
        return self.pick([0.01, 0.5, 2, 3, 100])

    def numbers(self, shape):
        return self.rng.integers(-2, 3, shape) * 1.0 if self.is_integral else self.rng.normal(size=shape)

    def sparse(self, shape):
        return sp.csc_array(self.numbers(shape) * (self.rng.random(shape) < 0.6))

    def semidefinite(self, size):
        factor = self.numbers((size, self.pick([1, size])))
        return factor @ factor.T

    def varying(self, draw, **attributes):
        """What `draw` gives, or at times a parameter that it fills."""
        value = draw()
        if not (self.has_parameters and self.chance(0.5)):
            return value
        self.parameters.append((cp.Parameter(np.shape(value), value=value, **attributes), draw))
        return self.parameters[-1][0]

    def constant(self, shape):
        return self.varying(lambda: self.numbers(shape))

    def variable(self):
        shape = self.pick([(), (2,), (3,), (4,), (2, 2), (2, 2)])
        sign = self.pick([{}, {}, {}, {"nonneg": True}, {"nonpos": True}])
        structure = self.pick([{}, {}, {"symmetric": True}, {"diag": True}]) if len(shape) == 2 else {}
        start = self.numbers(shape)
        if structure:
            start = start + start.T if "symmetric" in structure else np.diag(np.diag(start))
        if sign:
            start = abs(start) if "nonneg" in sign else -abs(start)
        unit = self.unit()
        bounds = (
            {"bounds": [self.bound(start, -1, unit), self.bound(start, 1, unit)]} if self.chance(0.6) else {}
        )
        if "diag" in structure:
            sign = bounds = {}
        # CVXPY 1.7 allows one attribute.
        variable = cp.Variable(
            shape, **(structure | sign | bounds if CVXPY > (1, 7) else structure or sign or bounds)
        )
        variable.value = unit * start
        return variable / unit if self.decades else variable

    def bound(self, start, side, unit):
        def beyond():
            return unit * (start + side * abs(self.numbers(start.shape)))

        kind = self.pick(["none", "scalar", "array", "partly infinite"])
        if kind == "array":
            return self.varying(beyond) if CVXPY >= (1, 9) else beyond()
        if kind == "partly infinite":
            return np.where(self.rng.random(start.shape) < 0.5, side * INF, beyond())
        return side * np.max(side * beyond()) if kind == "scalar" else None

    def linear(self, size):
        variable = self.pick(self.variables)
        if variable.ndim == 0:
            return self.constant(size) * variable
        if variable.ndim == 2:
            if self.chance(0.3):
                return cp.vec(cp.multiply(self.sparse(variable.shape), variable), order="F")[:size]
            variable = cp.vec(variable, order=self.pick("CF"))
        if variable.size >= size and self.chance(0.3):
            return variable if variable.size == size else variable[-size:]
        shape = size, variable.size
        return (self.sparse(shape) if self.chance(0.3) else self.constant(shape)) @ variable

    def affine(self, size):
        expression = self.linear(size)
        if len(self.variables) > 1 and self.chance(0.4):
            expression = expression - self.linear(size)
        return expression + self.constant(size) if self.chance(0.6) else expression

    def convex(self):
        expression = self.pick(CONVEX)(self, self.affine(self.size()))
        while self.chance(0.15):
            inner = self.scale() * expression + self.constant(expression.shape or 2)
            expression = self.pick(INCREASING)(self, inner)
        return expression

    def conic(self):
        return self.pick(self.conic_atoms)(self, self.affine(self.size()))

    def positive(self, size):
        """An affine expression that is positive at the starting values."""
        expression = self.linear(size)
        return expression + (1 + abs(self.numbers(size)) - dense(expression.value))

    def pencil(self, e):
        """A symmetric matrix that is affine in e. The order 7 takes a term in the Newton system."""
        n = self.pick([1, 2, 3, 7])
        parts = self.numbers((e.size + 1, n, n))
        parts = parts + parts.transpose(0, 2, 1)
        return parts[-1] + sum(e[k] * parts[k] for k in range(e.size))

    def definite(self, e):
        """Such a matrix that is positive definite at the starting values."""
        matrix = self.pencil(e)
        return matrix + (0.37 - np.linalg.eigvalsh(matrix.value)[0]) * np.eye(matrix.shape[0])

    def term(self):
        kind = self.pick(["linear", "convex", "convex", "quadratic"])
        if kind == "quadratic":
            term = self.pick(QUADRATIC)(self, self.affine(self.size()))
        else:
            term = self.convex() if kind == "convex" else self.affine(1)
        term = cp.sum(term) if term.ndim else term
        if not self.chance(0.3):
            return term
        # A parameter times a parameter is not DPP, and a few such models are enough.
        return (self.scale() if term.parameters() else self.varying(self.scale, nonneg=True)) * term

    def near(self, expression, side):
        """A right-hand side, which one time in ten cuts off the starting values."""
        value, side = dense(expression.value), side * (-1 if self.chance(0.1) else 1)
        return self.varying(lambda: value + side * abs(self.numbers(value.shape)))

    def inside(self, expression):
        """It leaves room at the starting values. A curved set with no interior has no multipliers."""
        value = dense(expression.value)
        return expression <= self.varying(lambda: value + 0.37 + abs(self.numbers(value.shape)))

    def cone(self, t, u):
        return cp.SOC(t[0] + (0.37 + np.linalg.norm(u.value) - t.value[0]), u)

    def power_cone(self, inputs, output):
        return cp.PowCone3D(
            inputs[0], inputs[1], output[0] - output.value[0] + 0.7, self.pick([0.2, 0.5, 0.7])
        )

    def equation(self, expression):
        return expression == self.near(expression, self.chance(0.3))

    def at_most(self, expression):
        return expression <= self.near(expression, 1)

    def at_least(self, expression):
        return expression >= self.near(expression, -1)


def dense(value):
    return value.toarray() if sp.issparse(value) else 1.0 * np.asarray(value)
