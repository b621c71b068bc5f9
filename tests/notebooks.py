"""A notebook on a real kernel. The script that refreshes the stored outputs uses this too."""

from pathlib import Path
from typing import Any

from nbclient import NotebookClient

from diffpaper._commands.notebooks import own_kernel_manager


def run_notebook(notebook: Any, folder: Path) -> list[Any]:
    """Run all cells on a fresh kernel of this interpreter, and return their outputs. An error is raised."""
    client = NotebookClient(notebook, km=own_kernel_manager(), record_timing=False, coalesce_streams=True)
    client.execute(cwd=str(folder), cleanup_kc=True)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]
