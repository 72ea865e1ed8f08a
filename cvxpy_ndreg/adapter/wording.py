"""CVXPY's constraints as a person writes them: `sum(g) == demand` for its `Sum(g, None, False) == demand`."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

from ..conflicts.layout import number
from ..conflicts.report import Index
from .matrices import MATRIX_SIGNS

# A constant with more entries than this is shown by its shape.
LARGEST_SHOWN = 6
# What lies deeper within an expression is left out.
DEEPEST = 10
# How tightly each form binds.
SUM, PRODUCT, SIGNED, ATOM = range(4)

# The tables go by the names of CVXPY's classes, since not every version has them all.
RELATIONS = {"Equality": "==", "Inequality": "<="}
SIGNS = {"Zero": "== 0", "NonNeg": ">= 0", "NonPos": "<= 0", **MATRIX_SIGNS}
OPERATORS = {"multiply": "*", "MulExpression": "@", "DivExpression": "/"}
INDEXING = ("index", "special_index")
POWERS = {2: "square", 0.5: "sqrt", -1: "inv_pos"}
FUNCTIONS = {"diag_vec": "diag", "diag_mat": "diag", "pnorm": "norm"}


def text(part: Any) -> str:
    """A constraint or an expression."""
    if not isinstance(part, cp.Constraint):
        return _within(part, SUM, 0)
    kind, sides = type(part).__name__, [_within(arg, SUM, 0) for arg in part.args]
    if kind in SIGNS:
        return f"{sides[0]} {SIGNS[kind]}"
    if kind not in RELATIONS:
        exponents = [_within(part.alpha, SUM, 0)] if hasattr(part, "alpha") else []
        return f"{kind}({', '.join(sides + exponents)})"
    left, right = part.args
    if right.variables() and not left.variables():  # CVXPY keeps x >= 1 as 1 <= x.
        return f"{sides[1]} {RELATIONS[kind].replace('<', '>')} {sides[0]}"
    return f"{sides[0]} {RELATIONS[kind]} {sides[1]}"


def parameter_values(constraint: Any, entries: Sequence[Index]) -> str:
    """Of a large parameter that has the constraint's shape, just these entries."""
    facts: dict[str, str] = {}
    for use in (use for arg in constraint.args for use in _parameter_uses(arg, 0)):
        name, value = _within(use, ATOM, 0), use.value
        if use.size > LARGEST_SHOWN and use.shape == constraint.shape:
            dense = value.toarray() if sp.issparse(value) else value
            facts |= {f"{name}{index_text(index)}": number(dense[index]) for index in entries}
        elif use.size <= LARGEST_SHOWN:
            facts[name] = _values(value)
    return "with " + ", ".join(f"{name} = {value}" for name, value in facts.items()) if facts else ""


def index_text(index: Index) -> str:
    return str([index] if isinstance(index, int) else list(index))


def name_of(leaf: Any) -> str:
    return str(getattr(leaf, "label", None) or leaf.name())  # Labels came with CVXPY 1.8.


def _parameter_uses(node: Any, depth: int) -> Iterator[Any]:
    """The parameters in an expression, each with any indexing that is applied to it."""
    inner = node
    while type(inner).__name__ in INDEXING:
        inner = inner.args[0]
    if isinstance(inner, cp.Parameter):
        yield node
    elif isinstance(node, cp.Expression) and depth < DEEPEST:
        for arg in node.args:
            yield from _parameter_uses(arg, depth + 1)


def _within(node: Any, binding: int, depth: int) -> str:
    """In parentheses, unless it binds at least this tightly."""
    written, own = _written(node, depth + 1) if depth < DEEPEST or not node.args else ("...", ATOM)
    return written if own >= binding else f"({written})"


def _written(node: Any, depth: int) -> tuple[str, int]:
    kind, args = type(node).__name__, node.args
    if getattr(node, "label", None) or isinstance(node, cp.Variable | cp.Parameter):
        return name_of(node), ATOM
    if isinstance(node, cp.Constant):
        written = _values(node.value)
        return written, SIGNED if written.startswith("-") else ATOM
    if not isinstance(node, cp.atoms.atom.Atom):
        return f"{_function(kind)}(...)", ATOM
    if _is_implicit(node):
        return _written(args[0], depth)
    if kind == "AddExpression":
        first, *rest = (_within(arg, SUM, depth) for arg in args)
        return first + "".join(f" - {term[1:]}" if term[0] == "-" else f" + {term}" for term in rest), SUM
    if kind == "NegExpression":
        negated = _within(args[0], PRODUCT, depth)
        return f"-({negated})" if negated.startswith("-") else f"-{negated}", PRODUCT
    if kind in OPERATORS:
        return (
            f"{_within(args[0], PRODUCT, depth)} {OPERATORS[kind]} {_within(args[1], SIGNED, depth)}",
            PRODUCT,
        )
    if kind in INDEXING:
        return f"{_within(args[0], ATOM, depth)}[{_key(node.get_data()[-1])}]", ATOM
    if kind == "transpose" and node.ndim <= 2:
        return f"{_within(args[0], ATOM, depth)}.T", ATOM
    return _call(node, [_within(arg, SUM, depth) for arg in args]), ATOM


def _is_implicit(node: Any) -> bool:
    """Whether CVXPY adds this atom for itself, or it leaves its argument as it is."""
    kind = type(node).__name__
    if kind == "reshape":
        return [n for n in node.shape if n != 1] == [n for n in node.args[0].shape if n != 1]
    return kind in ("Promote", "broadcast_to") or kind.endswith("_wrap")


def _call(node: Any, args: list[str]) -> str:
    name = _function(type(node).__name__)
    if name == "power":
        exponent = float(getattr(node.p, "value", node.p))
        name, args = (POWERS[exponent], args) if exponent in POWERS else (name, [*args, number(exponent)])
    elif name == "norm" and node.p != 2:
        args.append(number(float(node.p)))
    elif name == "quad_over_lin" and args[1] == "1":
        name, args = "sum_squares", args[:1]
    elif name in ("hstack", "vstack", "concatenate"):
        args = [f"[{', '.join(args)}]"]
    elif name == "reshape":
        args.append(str(node.shape))
    elif name == "huber":
        args.append(_values(node.M.value))
    elif name in ("sum_largest", "lambda_sum_largest", "diag") and node.k:
        args.append(str(node.k))
    if getattr(node, "axis", None) is not None and node.args[0].ndim > 1:
        args.append(f"axis={node.axis}")
    return f"{name}({', '.join(args)})"


def _function(kind: str) -> str:
    name = re.sub(r"(?<=.)([A-Z])", r"_\1", kind.removesuffix("Approx")).lower()
    return FUNCTIONS.get(name, name)


def _key(key: Any) -> str:
    if isinstance(key, tuple):
        return ", ".join(map(_key, key))
    if isinstance(key, slice):
        parts = ["" if part is None else str(part) for part in (key.start, key.stop, key.step)]
        return ":".join(parts if parts[2] else parts[:2])
    if key is None or key is Ellipsis:
        return "None" if key is None else "..."
    return str(np.asarray(key).tolist()) if np.size(key) <= LARGEST_SHOWN else _values(np.asarray(key))


def _values(value: Any) -> str:
    shape = np.shape(value)
    if np.prod(shape) > LARGEST_SHOWN:
        return f"<{' x '.join(map(str, shape))} {'values' if len(shape) == 1 else 'array'}>"
    value = value.toarray() if sp.issparse(value) else value
    return f"[{', '.join(map(_values, value))}]" if shape else number(float(value))
