"""Where what is compiled may be kept."""

import os
from pathlib import Path

from platformdirs import user_cache_path


def cache_folders() -> list[Path]:
    """In order of preference."""
    if chosen := os.environ.get("SWARMKIT_CACHE_DIR") or os.environ.get("NUMBA_CACHE_DIR"):
        return [Path(chosen)]
    folders = [Path(__file__).parents[1] / "__pycache__" / "kernels", user_cache_path("swarmkit", False)]
    return [folder for folder in folders if folder.is_absolute()]
