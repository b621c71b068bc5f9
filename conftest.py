"""Settings for the tests and for the notebooks that nbval runs."""

import os

# On a slow machine a progress bar would appear, or a line about compiling,
# and nbval would take it for changed output.
os.environ["TQDM_DISABLE"] = "1"

# The tests start many processes, and use every processor already. In each process, the spare threads of
# NumPy and SciPy would waste time while they wait for work.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

collect_ignore_glob = ["tests/release/*.ipynb"]  # They have no outputs to compare, and a test of their own.
