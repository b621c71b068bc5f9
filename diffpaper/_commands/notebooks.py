"""Run notebooks in this interpreter, without a browser."""

import asyncio
import logging
import os
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, DeadKernelError

from .._jobs import cpu_count


def execute(paths: Sequence[Path], environment: Mapping[str, str], *, for_reading: bool = False) -> list[Any]:
    """Run copies of the notebooks, side by side, and return them.

    Only `for_reading` are pictures put into the outputs, and cells tagged "widgets" run.
    """
    notebooks = [_read(path) for path in paths]

    async def run_all() -> None:
        places = asyncio.Semaphore(cpu_count())

        async def run(path: Path, notebook: Any) -> None:
            async with places:
                print(f"Running {path.name}", flush=True)
                await _run(notebook, path.name, env, scratch, for_reading)

        async with asyncio.TaskGroup() as group:
            for path, notebook in zip(paths, notebooks, strict=True):
                group.create_task(run(path, notebook))

    with tempfile.TemporaryDirectory() as scratch:
        # The user's IPython profile and plotting backend have no say in a figure.
        env = {**os.environ, "IPYTHONDIR": scratch, "TQDM_DISABLE": "1", **environment}
        env["MPLBACKEND"] = "module://matplotlib_inline.backend_inline" if for_reading else "agg"
        try:
            asyncio.run(run_all())
        except ExceptionGroup as errors:
            raise errors.exceptions[0] from None
    return notebooks


def _read(path: Path) -> Any:
    try:
        return nbformat.reads(path.read_text("utf-8-sig"), as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise ValueError(f"{path} is not a notebook that Jupyter can read") from None


async def _run(notebook: Any, name: str, env: dict[str, str], cwd: str, widgets: bool) -> None:
    quiet = logging.Logger(__name__, logging.CRITICAL)
    # With no folders to search, the only kernel is the one of this interpreter.
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), log=quiet)
    manager.connection_file = str(Path(cwd, f"{name}.json"))
    client = NotebookClient(
        notebook, km=manager, record_timing=False, coalesce_streams=True, store_widget_state=False, log=quiet
    )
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
    cause = None
    try:
        await client.async_execute_cell(cell, index, execution_count=client.code_cells_executed + 1)
    except CellExecutionError as error:
        cause = f"{error.ename}: {error.evalue}"
    except DeadKernelError:
        cause = "the kernel died"
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError  # nbclient swallows a cancellation, or reports it as a dead kernel.
    if cause:
        first_line = cell.source.strip().partition("\n")[0]
        raise RuntimeError(f"{name}, cell {index + 1} (`{first_line[:50]}`): {cause[:400]}")
