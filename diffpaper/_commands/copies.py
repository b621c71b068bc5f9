"""The reader's own copies of the notebooks, for `diffpaper lab`. A copy is never replaced."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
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
    pages = {name: (DOCS / name).read_bytes() for name in _LINKED_PAGES}
    for name, page in pages.items():
        originals[Path("docs", name)] = page.replace(b"../notebooks/", b"../")

    new_names = _names_of_headings(pages.values())
    originals = {name: _with_renamed_headings(text, new_names) for name, text in originals.items()}

    for name in _LINKED_PICTURES:
        originals[Path("docs", name)] = (DOCS / name).read_bytes()
    return originals


def _names_of_headings(pages: Iterable[bytes]) -> dict[bytes, bytes]:
    """For GitHub's name of each heading, JupyterLab's name of it. A link to a section ends with such a name.

    Both put hyphens for spaces. But GitHub also changes capitals to small letters, and drops punctuation.
    So "Why D is 0.323" is "why-d-is-0323" on GitHub, and "Why-D-is-0.323" in JupyterLab.
    """
    names = {}
    for page in pages:
        for heading in re.findall(rb"^#+ (.*\S)", page, re.MULTILINE):
            in_jupyterlab = heading.replace(b" ", b"-")
            on_github = re.sub(rb"[^\w-]", b"", in_jupyterlab).lower()
            names[on_github] = in_jupyterlab
    return names


def _with_renamed_headings(text: bytes, new_names: dict[bytes, bytes]) -> bytes:
    """Put in the new name wherever a link ends with an old one, as in "[words](paper.md#name)"."""

    def new_end(link_end: re.Match[bytes]) -> bytes:
        name = link_end[1]
        return b"#" + new_names.get(name, name) + b")"

    return re.sub(rb"#([\w-]+)\)", new_end, text)


def _text_and_code(content: bytes) -> list[Any]:
    """What a file says. Running a notebook does not change this, although it may add an empty cell."""
    try:
        sources = ["".join(cell["source"]) for cell in json.loads(content)["cells"]]
    except (ValueError, LookupError, TypeError):  # It is some other file, or a damaged notebook.
        return content.splitlines()
    return [source.splitlines() for source in sources if source.strip()]
