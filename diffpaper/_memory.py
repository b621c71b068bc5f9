"""The memory limit, which refuses a large result before it can kill the Jupyter kernel."""

import math
import os


def memory_limit() -> float:
    """The limit in bytes: 2 GB, unless the environment variable DIFFPAPER_MAX_GB sets another."""
    text = os.environ.get("DIFFPAPER_MAX_GB") or "2"
    try:
        gigabytes = float(text)
    except ValueError:
        gigabytes = math.nan
    if not gigabytes > 0:
        raise ValueError(f"DIFFPAPER_MAX_GB must be a positive number, got {text!r}")
    return gigabytes * 1e9


def check_memory(size: int, what: str, advice: str) -> None:
    """Refuse `what` if its `size` in bytes is over the limit. `advice` says how to ask for less."""
    limit = memory_limit()
    if size > limit:
        raise ValueError(
            f"{what} would need {size / 1e9:,.2f} GB, over the memory limit of {limit / 1e9:g} GB: "
            f"{advice}, or raise the limit with the environment variable DIFFPAPER_MAX_GB"
        )
