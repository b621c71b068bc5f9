"""The examples in the docs and docstrings run, and every public name is described."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import diffpaper as dp
from diffpaper._commands.cli import main
from diffpaper._commands.copies import copy_notebooks
from diffpaper._commands.lab import DEFAULT_FOLDER
from tests.notebooks.running import run_notebook

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
RECIPES = (ROOT / "docs/recipes.md").read_text("utf-8")


def public_things():
    for module in (dp, dp.golly, dp.plot, dp.theory, dp.widgets):
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing):
                yield pytest.param(thing, id=f"{module.__name__}.{name}")
    for method in (dp.Orbit.at, dp.Orbit.path, dp.Orbit.paths, dp.Ensemble.at):
        yield pytest.param(method, id=method.__qualname__)


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield
    plt.close("all")


def run_examples(text, **names):
    """Run the examples in a text, and return how many there are."""
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, names, "examples", None, 0)
    )
    assert not outcome.failed
    return outcome.attempted


def blocks(page):
    """Each block of Python on a page, with the text that the page says it prints."""
    text = (ROOT / page).read_text("utf-8")
    assert ">>>" not in text
    return re.findall(r"```python\n(.*?)```(?:\n\nThis prints:\n\n```text\n(.*?)```)?", text, re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        pytest.param("docs/interface.md", marks=pytest.mark.slow),
        pytest.param("docs/recipes.md", marks=pytest.mark.slow),
    ],
)
def test_each_block_runs_when_it_is_pasted_and_prints_what_is_stated(tmp_path, page):
    found = blocks(page)
    notebook = new_notebook()
    for code, _ in found:
        notebook.cells += [new_code_cell("%reset -f"), new_code_cell(code)]
    assert run_notebook(notebook, tmp_path)
    for cell, (code, stated) in zip(notebook.cells[1::2], found, strict=True):
        printed = "".join(output.text for output in cell.outputs if output.output_type == "stream")
        assert printed == stated, code
        assert stated or any("image/png" in output.data for output in cell.outputs)


@pytest.mark.slow
def test_the_recipe_for_the_terminal():
    (command,) = re.findall(r"```sh\n(diffpaper .*)\n```", RECIPES)
    copy_notebooks(DEFAULT_FOLDER)
    copy = DEFAULT_FOLDER / "03_block.ipynb"
    copy.write_bytes(copy.read_bytes().replace(b'"k = 50 ', b'"k = 200 '))
    assert main(shlex.split(command)[1:]) == 0
    assert '"k": 200' in Path("my-figures/manifest.json").read_text()


@pytest.mark.parametrize("thing", list(public_things()))
def test_help(thing):
    """What Shift+Tab shows: a short signature, every argument described, and an example that is true."""
    signature = inspect.signature(thing)
    assert "numpy." not in str(signature) and len(str(signature)) < 400
    text = inspect.getdoc(thing)
    described = set(re.findall(r"\w+", " ".join(re.findall(r"^(\*+\w+|[\w, ]+(?= : ))", text, re.MULTILINE))))
    assert set(signature.parameters) - {"self"} <= described
    if not inspect.isclass(thing) and signature.return_annotation != "None":
        assert "Returns\n---" in text
    assert run_examples(text)


def test_every_public_name_is_listed():
    """As code, in the first column of a table. A table whose heading is "Name in `plot`" omits `plot.`."""
    listed = set()
    for table in re.findall(r"(?:^\|.*\n)+", (ROOT / "docs/interface.md").read_text("utf-8"), re.MULTILINE):
        heading, *first_column = (row.split("|")[1] for row in table.splitlines())
        prefix = "".join(f"{module}." for module in re.findall(r"Name in `(\w+)`", heading))
        listed |= {
            f"diffpaper.{prefix}{name}" for name in re.findall(r"`([\w.]+)[(`]", " ".join(first_column))
        }
    assert {thing.id for thing in public_things() if thing.id.startswith("diffpaper.")} <= listed


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r'(?:\]\(|src="|\]: )([\w./]+)(?:[)#"]|$)', page.read_text("utf-8"), re.MULTILINE)
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_tests_that_the_claims_cite_exist():
    cited = set(re.findall(r"`(test_\w+)`", (ROOT / "docs/paper.md").read_text("utf-8")))
    source = "".join(path.read_text("utf-8") for path in ROOT.glob("tests/**/*.py"))
    assert cited and cited <= set(re.findall(r"def (test_\w+)", source))
