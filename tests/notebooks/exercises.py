"""The students' notebook, derived from the one with the solutions. `make refresh` uses this too.

The solutions follow these conventions:

- A solution stands between the lines `# BEGIN SOLUTION, in place of: answer = None` and `# END SOLUTION`.
  The student gets what follows the colon.
- Each exercise has one cell that is tagged `answer`, and one that is tagged `check`. They need only the cell
  that is tagged `setup`.
- The check's cell is one call of a function in `notebooks/checks.py`, which sees only its arguments. Its
  verdict names the value that it judged, and every sentence must be true of any answer that can reach it.
  So advice says "One way to get this is …".
- A check allows five standard errors, and a comment says where the standard error comes from.
  `test_exercises.py` tries each check on other seeds, on other right answers, and on likely wrong ones.
"""

import copy
import re
from typing import Any

from diffpaper._shared.paths import NOTEBOOKS

EXERCISES = NOTEBOOKS / "09_exercises.ipynb"
SOLUTIONS = NOTEBOOKS / "solutions" / EXERCISES.name

_SOLUTION = re.compile(
    r"^(?P<indent> *)# BEGIN SOLUTION, in place of: (?P<stub>[^\n]*)\n.*?# END SOLUTION$",
    re.MULTILINE | re.DOTALL,
)


def for_students(solutions: Any) -> Any:
    """A copy without outputs, in which each solution is replaced by what its first line names."""
    notebook = copy.deepcopy(solutions)
    notebook.cells = [
        cell for cell in notebook.cells if "solutions-only" not in cell.metadata.get("tags", [])
    ]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = _SOLUTION.sub(_room_for_an_answer, cell.source)
            cell.outputs = []
        else:
            cell.source = cell.source.replace("](../", "](")  # The copy lies one folder higher.
    return notebook


def _room_for_an_answer(solution: re.Match[str]) -> str:
    indent = solution["indent"]
    stubs = [indent + line for line in solution["stub"].split("; ")]
    return "\n".join([f"{indent}# Write your code here.", "", *stubs])
