"""Run a notebook in this interpreter, without a browser."""

import asyncio
import logging
import os
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError


def execute(path: Path, environment: Mapping[str, str], *, widgets: bool = False) -> Any:
    """A copy of the notebook at `path` with fresh outputs. Cells tagged "widgets" run only on request."""
    try:
        notebook = nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a notebook that Jupyter can read") from None
    with tempfile.TemporaryDirectory() as scratch:
        # The user's IPython profile and plotting backend have no say in a figure.
        env = {**os.environ, "IPYTHONDIR": scratch, "TQDM_DISABLE": "1", **environment}
        env.pop("MPLBACKEND", None)
        asyncio.run(_run(notebook, path.name, env, scratch, widgets))
    return notebook


async def _run(notebook: Any, name: str, env: dict[str, str], cwd: str, widgets: bool) -> None:
    quiet = logging.Logger(__name__, logging.CRITICAL)
    # With no folders to search, the only kernel is the one of this interpreter.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), log=quiet)
    client = NotebookClient(notebook, km=manager, record_timing=False, store_widget_state=False, log=quiet)
    try:
        await manager.start_kernel(env=env, cwd=cwd, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        await client.async_start_new_kernel_client()
        for index, cell in enumerate(notebook.cells):
            if widgets or "widgets" not in cell.metadata.get("tags", []):
                await _run_cell(client, cell, index, name)
    finally:
        if client.kc is not None:
            client.kc.stop_channels()
        if manager.has_kernel:
            await manager.shutdown_kernel(now=True)


async def _run_cell(client: Any, cell: Any, index: int, name: str) -> None:
    try:
        await client.async_execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
        return
    except CellExecutionError as error:
        cause = f"{error.ename}: {error.evalue}"
    except DeadKernelError:
        if (task := asyncio.current_task()) and task.cancelling():
            raise asyncio.CancelledError from None  # nbclient reports Ctrl-C as a dead kernel.
        cause = "the kernel died"
    first_line = cell.source.strip().partition("\n")[0]
    raise RuntimeError(f"{name}, cell {index + 1} (`{first_line[:50]}`): {cause[:400]}")
