"""Run notebooks without a browser or a Jupyter kernel, in workers that pay for their imports once."""

import json
import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from queue import Empty, Queue
from subprocess import DEVNULL, PIPE, Popen
from threading import Thread
from typing import Any

from .._jobs import cpu_count

# For each notebook, the files that its run is for: it stops once they exist. With none it runs to its end.
Plan = Mapping[Path, Sequence[Path]]


def execute(plan: Plan, environment: Mapping[str, str], share: bool) -> None:
    """Run each notebook in its own folder, side by side. With `share`, one process may take several."""
    tasks = [[str(path.resolve()), _cells(path), [*map(str, files)]] for path, files in plan.items()]
    places = min(cpu_count(), len(tasks))
    # Dealt there and back, notebooks that need the same kernels come together.
    waiting = [tasks[n :: 2 * places] + tasks[2 * places - 1 - n :: 2 * places] for n in range(places)]
    waiting = waiting if share else [[task] for task in tasks]
    reports, said, running = Queue[tuple[str, str]](), set[str](), 0
    with tempfile.TemporaryDirectory() as scratch, ExitStack() as stack:
        # The user's IPython profile and plotting backend have no say in a figure.
        env = {**os.environ, "IPYTHONDIR": scratch, "MPLBACKEND": "agg", **environment}
        while waiting or running:
            if waiting and running < places:
                (orders := Path(scratch, f"{len(waiting)}.json")).write_text(json.dumps(waiting.pop(0)))
                command = [sys.executable, "-P", "-m", f"{__package__}.worker", str(orders)]
                worker = Popen(command, env=env, stdin=DEVNULL, stdout=PIPE, stderr=DEVNULL)
                stack.callback(worker.wait)
                stack.callback(worker.kill)
                Thread(target=_listen, args=(worker, reports), daemon=True).start()
                running += 1
                continue
            try:  # The timeout lets Ctrl-C through on Windows.
                kind, text = reports.get(timeout=0.2)
            except Empty:
                continue
            if kind == "fail":
                raise RuntimeError(text)
            if kind == "done":
                running -= 1
            elif text not in said:
                said.add(text)
                print(text, flush=True)


def _listen(worker: Any, reports: Queue[tuple[str, str]]) -> None:
    place = "before the first cell"
    with worker.stdout as lines:
        for kind, text in (json.loads(line) for line in lines if line.startswith(b'["')):
            if kind == "at":
                place = text
            else:
                reports.put((kind, f"{place}: {text}" if kind == "fail" else text))
            if kind in ("done", "fail"):
                return
    reports.put(("fail", f"{place}: the kernel died"))


def _cells(path: Path) -> list[tuple[int, str, bool]]:
    """The number and source of each cell to run, and whether it may fail."""
    try:
        cells = json.loads(path.read_text("utf-8-sig"))["cells"]
        return [
            (number, "".join(cell["source"]), "raises-exception" in tags)
            for number, cell in enumerate(cells, 1)
            if cell["cell_type"] == "code"
            and not {"widgets", "skip-execution"} & set(tags := cell.get("metadata", {}).get("tags", []))
        ]
    except (ValueError, KeyError, TypeError, AttributeError):
        raise ValueError(f"{path} is not a notebook that Jupyter can read") from None
