"""A notebook on a real kernel. The script that refreshes the stored outputs uses this too."""

import asyncio
import os
from pathlib import Path
from typing import Any

from nbclient import NotebookClient

from diffpaper._commands.figures.jupyter_kernel import start_kernel
from diffpaper._shared.paths import NOTEBOOKS

ALL_NOTEBOOKS = sorted([*NOTEBOOKS.glob("[0-9]*.ipynb"), *NOTEBOOKS.glob("solutions/[0-9]*.ipynb")])


def run_notebook(notebook: Any, folder: Path) -> list[Any]:
    """Run all cells on a fresh kernel of this interpreter, and return their outputs. An error is raised."""

    async def run() -> None:
        kernel = await start_kernel(folder, os.environ)
        try:
            client = NotebookClient(notebook, km=kernel.manager, record_timing=False, coalesce_streams=True)
            client.kc = kernel.client
            await client.async_execute()
        finally:
            await kernel.stop()

    with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
        runner.run(run())
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]
