"""The process that runs cells for `notebooks.execute`, and reports to it in lines of JSON."""

import json
import logging
import os
import sys
from pathlib import Path
from typing import Any

import matplotlib
import matplotlib.pyplot as plt
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config


class _Shell(InteractiveShell):
    def enable_gui(self, gui: Any = None) -> None:
        """There is no window, but `%matplotlib inline` calls this."""


def main(orders: Path) -> None:
    parent = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # What the cells print is not wanted.

    def report(kind: str, text: str = "") -> None:
        print(json.dumps([kind, text]), file=parent, flush=True)

    def pass_on(record: logging.LogRecord) -> bool:
        report("say", record.getMessage())
        return False

    logging.getLogger("diffpaper").addFilter(pass_on)
    shell = _Shell.instance(
        config=Config({"HistoryManager": {"enabled": False}}), ast_node_interactivity="none"
    )
    sys.path.insert(0, "")  # As in Jupyter, a notebook can import what lies beside it.
    for name, cells, goals in json.loads(orders.read_text()):
        path = Path(name)
        report("say", f"Running {path.name}")
        os.chdir(path.parent)
        shell.reset()
        plt.close("all")
        matplotlib.rcdefaults()  # Whatever any matplotlibrc says.
        for number, source, may_fail in cells:
            first_line = source.strip().partition("\n")[0]
            report("at", f"{path.name}, cell {number} (`{first_line[:50]}`)")
            outcome = shell.run_cell(source)
            if (error := outcome.error_before_exec or outcome.error_in_exec) and not may_fail:
                return report("fail", f"{type(error).__name__}: {error}"[:400])
            if goals and all(Path(goal).exists() for goal in goals):
                break
    shell.reset()  # Closes any files that the cells left open.
    return report("done")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
