"""Run notebooks without a browser, each in a Jupyter kernel of its own."""

from __future__ import annotations

import asyncio
import json
import os
import tempfile
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook, new_raw_cell

from ..._shared.limits import cpu_count
from ..._shared.progress import COMPILING
from .jupyter_kernel import start_kernel

# What a kernel does before a notebook's first cell. Nobody sees the cells' outputs, so it would waste time to
# draw them as pictures.
_IGNORE_MATPLOTLIBRC = "__import__('matplotlib').rcdefaults()"
_DISPLAY_ONLY_TEXT = "get_ipython().display_formatter.active_types = ['text/plain']"

# What it does after the last cell.
_CLOSE_OPEN_FILES = "get_ipython().reset()"
_SECONDS_TO_CLOSE = 20


def run_notebooks(
    paths: Sequence[Path], environment: Mapping[str, str], may_stop: Callable[[Path], bool]
) -> None:
    """Run the notebooks side by side, each in its own folder. The first error stops them all.

    Cells tagged `widgets` are skipped. After each cell, `may_stop(path)` says whether that notebook has
    done enough. The kernels get the variables in `environment`.
    """
    notebooks = {path: _read(path) for path in paths}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        # The user's IPython profile, start-up file and plotting backend have no say in a figure.
        variables = {
            **os.environ,
            "IPYTHONDIR": scratch,
            "PYTHONSTARTUP": "",
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            **environment,
        }
        # Windows' default kind of loop cannot watch a kernel's sockets, and warns of that.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner, warnings.catch_warnings():
            # Jupyter lists the machine's network addresses, and warns if it cannot. Our kernels need none.
            warnings.filterwarnings("ignore", module="jupyter_client.localinterfaces")
            runner.run(_run_all(notebooks, variables, may_stop))


async def _run_all(
    notebooks: dict[Path, NotebookNode], variables: dict[str, str], may_stop: Callable[[Path], bool]
) -> None:
    processors = asyncio.Semaphore(cpu_count())
    notices: set[str] = set()

    async def run_when_free(path: Path) -> None:
        async with processors:
            print(f"Running {path.name}", flush=True)
            await _run(_Client(notebooks[path], notices), path, variables, may_stop)

    try:
        async with asyncio.TaskGroup() as tasks:
            for path in notebooks:
                tasks.create_task(run_when_free(path))
    except ExceptionGroup as errors:
        raise errors.exceptions[0] from None


async def _run(
    client: _Client, path: Path, variables: dict[str, str], may_stop: Callable[[Path], bool]
) -> None:
    """Run one notebook. However this ends, its kernel ends too."""
    # Not nbclient's own `execute`: that takes over Ctrl-C, and would end only one of several kernels.
    try:
        kernel = await start_kernel(path.parent, variables)
    except RuntimeError as error:
        raise RuntimeError(f"{path.name}: {error}") from None
    try:
        client.km = kernel.manager
        client.kc = kernel.client
        kernel.client.execute(_IGNORE_MATPLOTLIBRC, silent=True)
        kernel.client.execute(_DISPLAY_ONLY_TEXT, silent=True)
        for index in range(len(client.nb.cells)):
            await _run_cell(client, path, index)
            if may_stop(path):
                break
        await _close_open_files(client)
    finally:
        await kernel.stop()


async def _run_cell(client: _Client, path: Path, index: int) -> None:
    """Run one cell, and turn its failure into an error of one line that names the cell."""
    cell = client.nb.cells[index]
    first_line = cell.source.strip().partition("\n")[0]
    place = f"{path.name}, cell {index + 1} (`{first_line[:50]}`)"
    try:
        await client.execute_unless_cancelled(index)
    except CellExecutionError as error:
        cause = f"{error.ename}: {error.evalue}"
        raise RuntimeError(f"{place}: {cause[:400]}") from None
    except DeadKernelError:
        raise RuntimeError(f"{place}: the kernel died") from None


async def _close_open_files(client: _Client) -> None:
    """Have the kernel finish what the cells left open. They have all run, so a failure here is no error."""
    client.nb.cells.append(new_code_cell(_CLOSE_OPEN_FILES))
    client.timeout = _SECONDS_TO_CLOSE
    with suppress(CellExecutionError, CellTimeoutError, DeadKernelError):
        await client.execute_unless_cancelled(len(client.nb.cells) - 1)


class _Client(NotebookClient):
    """Runs cells. Of all that they print, it passes on only the library's notice of compiling, once."""

    def __init__(self, notebook: NotebookNode, notices: set[str]) -> None:
        super().__init__(notebook, record_timing=False)
        self._notices = notices

    async def execute_unless_cancelled(self, index: int) -> None:
        try:
            await self.async_execute_cell(self.nb.cells[index], index)
        except DeadKernelError:
            task = asyncio.current_task()
            if task is not None and task.cancelling():  # nbclient reports Ctrl-C, too, as a dead kernel.
                raise asyncio.CancelledError from None
            raise

    def process_message(self, msg: dict[str, Any], cell: NotebookNode, cell_index: int) -> Any:
        if msg["msg_type"] == "stream":
            for line in msg["content"]["text"].splitlines():
                if line == COMPILING and line not in self._notices:
                    self._notices.add(line)
                    print(line, flush=True)
        return super().process_message(msg, cell, cell_index)


def _read(path: Path) -> NotebookNode:
    """The code of a notebook. A cell that is not to be run becomes an empty one, so the numbers stay."""
    cells = []
    try:
        for cell in json.loads(path.read_text("utf-8-sig"))["cells"]:
            tags = cell.get("metadata", {}).get("tags", [])
            if cell["cell_type"] == "code" and "widgets" not in tags:
                cells.append(new_code_cell("".join(cell["source"])))
                cells[-1].metadata.tags = list(tags)
            else:
                cells.append(new_raw_cell())
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError(f"{path} is not a notebook that Jupyter can read") from None
    return new_notebook(cells=cells)
