"""The layers of pyproject.toml, for the imports that `lint-imports` cannot see: from a kernel, or of one."""

import ast
import re
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LINTER = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"]
PACKAGE = LINTER["root_package"]
CONTRACTS = [contract for contract in LINTER["contracts"] if contract["type"] == "layers"]

STRING_OR_COMMENT = re.compile(r"""('''|\"\"\"|'|")(?:\\.|[^\\])*?\1|#[^\n]*""", re.DOTALL)
STATEMENT = re.compile(
    r"(?:^|[;:])[ \t]*((?:from +[\w.]+ +)?c?import\b *(?:\([^)]*\)|[^\n;]+))", re.MULTILINE
)


def imported(path, source):
    """The full name of everything that the source at this path imports or cimports."""
    code = STRING_OR_COMMENT.sub("", source).replace("\\\n", " ")
    for statement in STATEMENT.findall(code):
        (node,) = ast.parse(re.sub(r"\bcimport\b", "import", statement)).body
        for alias in node.names:
            if isinstance(node, ast.Import):
                yield alias.name
            else:
                module = resolve_name("." * node.level + (node.module or ""), ".".join(path.parent.parts))
                yield f"{module}.{alias.name}"


def part_of(name, container):
    return name.removeprefix(f"{container}.").split(".")[0] if name.startswith(f"{container}.") else None


def breaches(path, source):
    """The names that are imported from a higher layer, or from another part of the same one."""
    importer, names = ".".join(path.with_suffix("").parts), list(imported(path, source))
    for contract in CONTRACTS:
        depth = {part.strip(): k for k, layer in enumerate(contract["layers"]) for part in layer.split("|")}
        for container in contract["containers"]:
            own = part_of(importer, container)
            if own in (None, "__init__", *contract.get("exhaustive_ignores", [])):
                continue
            if own not in depth:
                yield f"{container}.{own} is in no layer"
                continue
            for name in names:
                other = part_of(name, container)
                if other in depth and other != own and depth[other] <= depth[own]:
                    yield name


def sources(*suffixes):
    paths = [path for path in sorted((ROOT / PACKAGE).rglob("*")) if path.suffix in suffixes]
    return {path.relative_to(ROOT): path.read_text(encoding="utf-8") for path in paths}


@pytest.mark.parametrize("suffix", [".pyx", ".pxd", ".pyi", ".py"])
def test_a_layer_imports_only_from_those_below_it(suffix):
    found = {str(path): list(breaches(path, source)) for path, source in sources(suffix).items()}
    assert found
    assert {path: names for path, names in found.items() if names} == {}


def test_an_upward_import_is_caught_at_the_end_of_every_kernel():
    """So nothing in a kernel's text, such as a stray quote, hides the lines after it."""
    for path, source in sources(".pyx", ".pxd").items():
        assert list(breaches(path, f"{source}\nfrom {PACKAGE}.cli cimport main\n")) == [f"{PACKAGE}.cli.main"]


@pytest.mark.parametrize(
    ("path", "source", "name"),
    [
        ("linalg/sparse/_matrix.pyx", "from ...forms._problem cimport Problem", "forms._problem.Problem"),
        ("linalg/sparse/_matrix.pxd", "cimport numpy, cvxpy_ndreg.ipm._core as core", "ipm._core"),
        ("linalg/sparse/_matrix.pyx", "from ... import solver", "solver"),
        ("linalg/sparse/_matrix.pyx", "cdef f():\n    from ...solver import solve", "solver.solve"),
        ("linalg/sparse/_matrix.pyx", "if True: import cvxpy_ndreg.solver", "solver"),
        ("linalg/sparse/_matrix.pyx", "from ... cimport (  # (a)\n    machine,\n    ipm,\n)", "ipm"),
        ("linalg/sparse/_matrix.pyx", "from ... \\\n    cimport ipm", "ipm"),
        ("linalg/sparse/_matrix.pyx", "from ..factor cimport _panels", "linalg.factor._panels"),
        ("presolve/_rows.pyx", "from ..verify cimport _verifier", "verify._verifier"),
        ("machine/clock.py", "from ..ipm._core import Core", "ipm._core.Core"),
        ("_stray.pyx", "", "_stray is in no layer"),
    ],
)
def test_each_form_of_a_breach_is_caught(path, source, name):
    assert list(breaches(Path(PACKAGE, path), source)) == [f"{PACKAGE}.{name}"]


def test_downward_imports_and_words_about_imports_pass():
    source = '''"""Never
from ...solver import solve
"""
# from ...ipm cimport _core
from ...machine.platform cimport inlined
from ._vectors cimport Index
'''
    assert list(breaches(Path(PACKAGE, "linalg/sparse/_matrix.pyx"), source)) == []
