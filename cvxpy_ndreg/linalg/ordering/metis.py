"""METIS inside this process, without its signal handlers.

`METIS_NodeND`, which pymetis calls, reports errors by raising signals. For as long as it runs it takes over
SIGTERM and SIGABRT, for all threads, and it puts the old handlers back without their flags. A SIGTERM from
outside is then lost, or crashes whichever other thread receives it. No mask prevents that. So this module
calls the steps below that function, which touch no signal, and gives the same order.
"""

import ctypes
import sys
import threading
from ctypes import c_int, c_void_p
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...machine.system import on_fork

try:
    import pymetis
except ImportError:  # It has no wheels for Windows, and is optional there.
    pymetis = None

Indices = NDArray[np.signedinteger]

HAS_METIS = pymetis is not None
INDEX = pymetis.zero_copy_dtype() if HAS_METIS else np.dtype(np.intc)
_index = np.ctypeslib.as_ctypes_type(INDEX)
_array = np.ctypeslib.ndpointer(INDEX, flags="C")
# Each step's result and arguments. They are the same in METIS 5.0 to 5.2.
STEPS: dict[str, tuple[Any, ...]] = {
    "SetupCtrl": (c_void_p, c_int, _array, _index, _index, c_void_p, c_void_p),
    "CompressGraph": (c_void_p, c_void_p, _index, _array, _array, c_void_p, _array, _array),
    "SetupGraph": (c_void_p, c_void_p, _index, _index, _array, _array, c_void_p, c_void_p, c_void_p),
    "AllocateWorkSpace": (None, c_void_p, c_void_p),
    "MlevelNestedDissection": (None, c_void_p, c_void_p, _array, _index),
    "FreeCtrl": (None, ctypes.POINTER(c_void_p)),
}
ORDERING = 2  # METIS_OP_OMETIS
OPTIONS = 40  # METIS_NOPTIONS
# METIS tries two separators at each level of a graph that merging its twins has shrunk by more than this.
WELL_COMPRESSED = 1.5


def _load_steps() -> dict[str, Any]:
    """Nothing if there is no pymetis, or this build of it does not export them."""
    try:
        library = ctypes.CDLL(sys.modules["pymetis._internal"].__file__)
        return {
            name: ctypes.CFUNCTYPE(*types)((f"libmetis__{name}", library)) for name, types in STEPS.items()
        }
    except (KeyError, AttributeError, OSError):
        return {}


_steps = _load_steps()
# METIS draws from C's one `rand`, so two orderings at once would change each other.
_turn = threading.RLock()
on_fork(before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release)


def dissect_here(start: Indices, index: Indices) -> Indices | None:
    """The nodes in elimination order, or None if METIS cannot run here and leave the signals alone."""
    with _turn:
        if _steps:
            return _dissect_in_steps(start, index)
        if sys.platform == "win32":  # No signal comes from outside, and a handler has no flags.
            return np.asarray(pymetis.nested_dissection(pymetis.CSRAdjacency(start, index))[0])
    return None


def _dissect_in_steps(start: Indices, index: Indices) -> Indices:
    nodes, options = len(start) - 1, np.full(OPTIONS, -1, INDEX)  # -1 asks for the default.
    # Nodes with the same neighbours are merged. Group g is members[first[g]:first[g + 1]].
    first, members = np.full(nodes + 1, -1, INDEX), np.empty(nodes, INDEX)
    control = _new_control(options)
    try:
        graph = _steps["CompressGraph"](control, nodes, start, index, None, first, members)
        if graph:
            first = first[first >= 0]
        else:
            first, members = np.arange(nodes + 1), np.arange(nodes)
        groups = len(first) - 1
        options[pymetis.OptionKey.COMPRESS] = bool(graph)
        options[pymetis.OptionKey.NSEPS] = 2 if nodes > WELL_COMPRESSED * groups else 1
        _steps["FreeCtrl"](control)
        control = _new_control(options)
        graph = graph or _steps["SetupGraph"](control, nodes, 1, start, index, None, None, None)
        position = np.empty(groups, INDEX)
        _steps["AllocateWorkSpace"](control, graph)
        _steps["MlevelNestedDissection"](control, graph, position, groups)  # This frees the graph.
    finally:
        if control:
            _steps["FreeCtrl"](control)
    return members[np.argsort(np.repeat(position, np.diff(first)), kind="stable")]


def _new_control(options: Indices) -> c_void_p:
    """METIS's settings for one weight on each node, and three parts: two sides and their separator."""
    return c_void_p(_steps["SetupCtrl"](ORDERING, options, 1, 3, None, None))
