"""The reader's own copies of the notebooks, for `diffpaper lab`. A copy is never replaced."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import Any

from .._shared.paths import DOCS, NOTEBOOKS
from .._shared.writing import writable_folder, write

_LINKED_PAGES = ("glossary.md", "recipes.md", "paper.md")
_LINKED_PICTURES = ("images/dissolve.png", "images/fig4.png")


def copy_notebooks(folder: Path) -> None:
    """Copy the files that `folder` lacks, and name those copies that differ from today's files."""
    writable_folder(folder)
    different = []
    for name, content in _originals().items():
        copy = folder / name
        if not copy.exists():
            write(copy, content)
        elif _text_and_code(copy.read_bytes()) != _text_and_code(content):
            different.append(str(name))
    if different:
        print(
            f"These copies in {folder} are kept as they are, but their text or code differs from this "
            f"version of diffpaper: {', '.join(different)}. To get a fresh copy of one, rename yours or "
            "move it away, and start again.",
            flush=True,
        )


def _originals() -> dict[Path, bytes]:
    """The notebooks, the exercises' checks and the pages that they link to, under the names of the copies."""
    originals = {}
    for pattern in ("*.ipynb", "checks.py", "solutions/*.ipynb"):
        for source in sorted(NOTEBOOKS.glob(pattern)):
            # JupyterLab can open only what is inside the folder, so the pages go there and the links follow.
            originals[source.relative_to(NOTEBOOKS)] = source.read_bytes().replace(b"../docs/", b"docs/")
    for name in _LINKED_PAGES:
        originals[Path("docs", name)] = (DOCS / name).read_bytes().replace(b"../notebooks/", b"../")
    for usual, in_jupyterlab in _links_to_headings().items():
        originals = {name: content.replace(usual, in_jupyterlab) for name, content in originals.items()}
    for name in _LINKED_PICTURES:
        originals[Path("docs", name)] = (DOCS / name).read_bytes()
    return originals


def _links_to_headings() -> dict[bytes, bytes]:
    """How a link to each heading of the pages ends on GitHub, and how it must end in JupyterLab.

    Both put hyphens for spaces. But GitHub drops capitals and punctuation, and JupyterLab keeps them.
    """
    links = {}
    for name in _LINKED_PAGES:
        for heading in re.findall(rb"^#+ (.*\S)", (DOCS / name).read_bytes(), re.MULTILINE):
            in_jupyterlab = heading.replace(b" ", b"-")
            on_github = re.sub(rb"[^\w-]", b"", in_jupyterlab).lower()
            links[b"#%s)" % on_github] = b"#%s)" % in_jupyterlab
    return links


def _text_and_code(content: bytes) -> list[Any]:
    """What a file says. Running a notebook does not change this, although it may add an empty cell."""
    try:
        sources = ["".join(cell["source"]) for cell in json.loads(content)["cells"]]
    except (ValueError, LookupError, TypeError):  # It is some other file, or a damaged notebook.
        return content.splitlines()
    return [source.splitlines() for source in sources if source.strip()]
