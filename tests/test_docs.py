"""The examples in the docs run, and every public name is described."""

import doctest
import re
from pathlib import Path

import pytest

import diffpaper as dp

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize("page", ["README.md", "docs/interface.md"])
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outcome = doctest.testfile(str(ROOT / page), module_relative=False, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


def test_every_public_name_is_described():
    words = set(re.findall(r"\w+", (ROOT / "docs/interface.md").read_text("utf-8")))
    assert {
        name for module in (dp, dp.golly, dp.plot, dp.theory, dp.widgets) for name in module.__all__
    } <= words


def test_the_tests_that_the_claims_cite_exist():
    cited = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/paper.md").read_text("utf-8")))
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/*.py"))
    assert cited and cited <= set(re.findall(r"def (test_\w+)", source))
