"""Imports point one way, private names stay at home, and python-flint stays in one layer."""

import ast
from graphlib import TopologicalSorter

from support import ROOT

LAYERS = (
    "_version errors limits tuning memory progress text numeric display problem symbolic "
    "gram regularization proof solution models io fdem plots experiments cli __main__ __init__"
)
OF_LIBRARIES = {"_replace", "_asdict", "_fields", "_getframe", "_exit", "_print", "_constant"}
PACKAGE = ROOT / "symriesz"


def imports(tree):
    """Also those inside functions, and those that only annotations need."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_bytes())
    for path in PACKAGE.rglob("*.py")
}
MODULES = {module: set(imports(tree)) for module, tree in TREES.items()}


def layer(module):
    return LAYERS.split().index(module.split(".")[1])


def test_imports_point_one_way():
    graph = {module: used & MODULES.keys() for module, used in MODULES.items()}
    assert [(m, u) for m, used in graph.items() for u in used if layer(u) > layer(m)] == []
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_only_the_numeric_layer_knows_the_fast_extra():
    users = [m for m, used in MODULES.items() if used & {"flint", "gmpy2"}]
    assert {m.split(".")[1] for m in users} == {"numeric"}


def private_names(tree):
    """Those that a module takes from other objects, but never defines."""
    nodes = list(ast.walk(tree))
    used = {n.attr for n in nodes if isinstance(n, ast.Attribute)}
    used |= {alias.name for n in nodes if isinstance(n, ast.ImportFrom) for alias in n.names}
    own = {n.attr for n in nodes if isinstance(n, ast.Attribute) and ast.unparse(n.value) == "self"}
    own |= {n.name for n in nodes if isinstance(n, ast.FunctionDef)}
    return {name for name in used - own if name[0] == "_" and name[-1] != "_"}


def test_no_module_reaches_into_the_private_state_of_another():
    found = {module: private_names(tree) - OF_LIBRARIES for module, tree in TREES.items()}
    assert {module: names for module, names in found.items() if names} == {}
