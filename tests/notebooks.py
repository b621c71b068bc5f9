"""A notebook on a real kernel. The script that refreshes the stored outputs uses this too."""

from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient


def run_notebook(notebook: Any, folder: Path) -> list[Any]:
    """Run all cells on a fresh kernel of this interpreter, and return their outputs. An error is raised."""
    manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    client = NotebookClient(notebook, km=manager, record_timing=False, coalesce_streams=True)
    client.execute(cwd=str(folder), cleanup_kc=True)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]
