"""Settings for the tests and for the notebooks that nbval runs."""

import os

import tqdm.auto  # noqa: F401  (It reads TQDM_DISABLE on import, and the tests of progress need it unset.)

# On a slow machine a progress bar would appear, and nbval would take it for changed output.
os.environ["TQDM_DISABLE"] = "1"

collect_ignore_glob = ["tests/release/*.ipynb"]  # They have no outputs to compare, and a test of their own.
