"""Timing `railroster plan` as a user runs it."""

import subprocess
import sys
import time
from pathlib import Path


def planned(folder: Path, *arguments: object) -> float:
    """The seconds on the clock. A plan must pass `verify`."""
    command, began = [sys.executable, "-m", "railroster"], time.perf_counter()
    done = subprocess.run([*command, "plan", *map(str, arguments), "--out", folder], capture_output=True)
    seconds = time.perf_counter() - began
    if not done.returncode:
        subprocess.run([*command, "verify", folder], check=True, capture_output=True)
    return seconds
