"""Imports run one way: a module may import from its own layer or from those below."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import diffpaper as dp

LAYERS = [
    "_checks _memory _progress _kernels",
    "_rule _jobs _pins",
    "_evolve _ensemble _walkers _gap theory",
    "plot _pictures",
    "_files golly",
    "widgets",
    "_commands __init__ __main__",
]
LAYER = {name: n for n, names in enumerate(LAYERS) for name in names.split()}


def imports():
    """(importer, imported, the rest of its name) for each import between the package's top-level parts."""
    root = Path(dp.__file__).parent
    for path in root.rglob("*.py"):
        source = path.relative_to(root).with_suffix("").parts[0]
        tree = ast.parse(path.read_text("utf-8"))
        for node in ast.walk(tree):
            if getattr(node, "name", "") == "_repr_png_":  # Jupyter's hook, the one link upward.
                node.body = []
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                package = ".".join(path.relative_to(root.parent).parts[:-1])
                _, *module = resolve_name("." * node.level + (node.module or ""), package).split(".")
                for target, *rest in [module] if module else [[alias.name] for alias in node.names]:
                    if target not in (source, "__version__"):
                        yield source, target, rest


def test_no_import_runs_upward():
    assert not [edge for edge in imports() if LAYER[edge[1]] > LAYER[edge[0]] or LAYER[edge[0]] == 0]


def test_only_the_experiments_use_the_kernels_and_only_their_face():
    users = {(source, *rest) for source, target, rest in imports() if target == "_kernels"}
    assert users == {("_evolve",), ("_ensemble",), ("_walkers",)}
