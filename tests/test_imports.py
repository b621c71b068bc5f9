"""Imports run one way: a module may import from its own layer or from those below."""

import ast
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import diffpaper as dp

LAYERS = [
    "_shared",
    "_kernels _rule _slips",
    "_step _evolve _ensemble _walkers _gap theory",
    "plot",
    "_files golly",
    "widgets",
    "_commands __init__ __main__",
]
ROOT = Path(dp.__file__).parent
LAYER = {name: n for n, names in enumerate(LAYERS) for name in names.split()}


def imports():
    """(importer, imported, the rest of its name) for each import between the package's top-level parts."""
    for path in ROOT.rglob("*.py"):
        source = path.relative_to(ROOT).with_suffix("").parts[0]
        tree = ast.parse(path.read_text("utf-8"))
        for node in ast.walk(tree):
            if getattr(node, "name", "") == "_repr_png_":  # Jupyter's hook, the one link upward.
                node.body = []
        for node in ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.level:
                package = ".".join(path.relative_to(ROOT.parent).parts[:-1])
                _, *module = resolve_name("." * node.level + (node.module or ""), package).split(".")
                for target, *rest in [module] if module else [[alias.name] for alias in node.names]:
                    if target not in (source, "__version__"):
                        yield source, target, rest


def test_no_import_runs_upward():
    assert not [edge for edge in imports() if LAYER[edge[1]] > LAYER[edge[0]]]


def test_only_the_experiments_use_the_kernels_and_only_their_face():
    users = {(source, *rest) for source, target, rest in imports() if target == "_kernels"}
    assert users == {("_step",), ("_evolve",), ("_ensemble",), ("_walkers",)}


def test_the_kernels_know_only_of_jobs_and_their_progress():
    used = {(target, *rest) for source, target, rest in imports() if source == "_kernels"}
    assert used == {("_shared", "jobs"), ("_shared", "progress")}


def test_each_folder_says_what_is_inside():
    for init in ROOT.glob("*/**/__init__.py"):
        names = [path.stem for path in init.parent.glob("*.py") if path != init]
        described = ast.get_docstring(ast.parse(init.read_text("utf-8")))
        assert [name for name in names if name not in described] == []


def test_the_wheel_has_every_folder():
    settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    folders = {".".join(init.parent.relative_to(ROOT.parent).parts) for init in ROOT.rglob("__init__.py")}
    assert folders <= set(settings["tool"]["setuptools"]["packages"])
