"""Nothing of ours depends on chance: each of our own calls that could draw a new seed is given one."""

import ast
from pathlib import Path

import nbformat

ROOT = Path(__file__).parents[2]
DRAWING = {"initial_state", "ensemble", "diffusion_coefficient"}


def our_code():
    """The name and the text of each file and code cell."""
    for folder in ("diffpaper", "notebooks", "benchmarks", "tests", ".scripts"):
        for path in (ROOT / folder).rglob("*.py"):
            if path.name != "test_seeds.py":
                yield path.name, path.read_text("utf-8")
    for path in (ROOT / "notebooks").rglob("[0-9][0-9]_*.ipynb"):
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code":
                yield path.name, cell.source


def draws_a_seed(call):
    """We cannot look into `**settings`, so such a call passes."""
    name = getattr(call.func, "attr", None) or getattr(call.func, "id", None)
    given = {keyword.arg: keyword.value for keyword in call.keywords}
    has_coins = name in ("evolve", "Orbit") and getattr(given.get("driver"), "value", None) == "random"
    return (name in DRAWING or has_coins) and not given.keys() & {"seed", "run", None}


def test_each_call_gives_a_seed():
    calls = [
        (name, node)
        for name, text in our_code()
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call)
    ]
    assert calls
    assert [f"{name}: {ast.unparse(call)}" for name, call in calls if draws_a_seed(call)] == []
