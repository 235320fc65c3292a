"""Imports point one way, and python-flint stays in one layer."""

import ast
from graphlib import TopologicalSorter

from support import ROOT

LAYERS = (
    "_version errors limits tuning memory progress text numeric display problem symbolic "
    "gram regularization proof solution models io fdem plots experiments cli __main__ __init__"
)
PACKAGE = ROOT / "symriesz"


def imports(path):
    """What a module imports when it runs, so without what only annotations need."""
    tree = ast.parse(path.read_text(encoding="utf-8"))
    tree.body = [n for n in tree.body if not ast.unparse(n).startswith("if TYPE_CHECKING")]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): set(imports(path))
    for path in PACKAGE.rglob("*.py")
}


def layer(module):
    return LAYERS.split().index(module.split(".")[1])


def test_imports_point_one_way():
    graph = {module: used & MODULES.keys() for module, used in MODULES.items()}
    assert [(m, u) for m, used in graph.items() for u in used if layer(u) > layer(m)] == []
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_only_the_numeric_layer_knows_the_fast_extra():
    users = [m for m, used in MODULES.items() if used & {"flint", "gmpy2"}]
    assert {m.split(".")[1] for m in users} == {"numeric"}
