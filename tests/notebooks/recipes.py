"""A recipe of docs/recipes.md, run with some of its words changed, as a reader would change them."""

import re

import matplotlib.pyplot as plt

from diffpaper._shared.paths import DOCS

RECIPES = (DOCS / "recipes.md").read_text("utf-8")


def run_recipe(heading, changes=()):
    """The variables that the recipe leaves behind. `changes` maps pieces of its code to new ones."""
    section = RECIPES[RECIPES.index(f"## {heading}\n") :]
    code = re.search(r"```python\n(.*?)```", section, re.DOTALL)[1]
    for old, new in dict(changes).items():
        assert old in code
        code = code.replace(old, new)
    variables = {}
    exec(code, variables)
    plt.close("all")
    return variables
