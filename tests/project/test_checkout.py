"""The checkout itself: what it declares."""

import ast
import re
import sys
import tomllib
import warnings
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest

import diffpaper as dp
from tests.support import python

ROOT = Path(__file__).parents[2]


def test_every_package_that_the_library_imports_is_declared():
    def plain(name):
        return re.match(r"[\w-]+", name)[0].lower().replace("_", "-")

    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    imported = set()
    for path in (ROOT / "diffpaper").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module)
    packages = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    distributions = packages_distributions()
    assert {plain(distributions[name][0]) for name in packages} <= set(map(plain, declared))


def test_the_citation_names_this_version():
    assert f"version: {dp.__version__}" in (ROOT / "CITATION.cff").read_text("utf-8").splitlines()


def test_a_folder_named_diffpaper_does_not_hide_the_package(tmp_path):
    """So it is for a script that lies beside a clone."""
    (tmp_path / "diffpaper").mkdir()
    done = python("-c", "import diffpaper; print(diffpaper.__version__)", cwd=tmp_path)
    assert done.stdout.strip() == dp.__version__


def test_a_deprecation_fails_a_test_only_if_our_code_causes_it():
    def warn_from(module):
        warnings.warn_explicit("old", DeprecationWarning, "any.py", 1, module)

    with pytest.raises(DeprecationWarning):
        warn_from("diffpaper.plot._curves")
    with warnings.catch_warnings(record=True) as caught:
        warn_from("matplotlib.colors")
    assert len(caught) == 1
