"""Settings for the tests and for the notebooks that nbval runs."""

import os

# On a slow machine a progress bar would appear, and nbval would take it for changed output.
os.environ["TQDM_DISABLE"] = "1"
