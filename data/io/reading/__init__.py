"""Reading what planners give: a scenario's folder, and the tables of single stages."""

from pathlib import Path

from data.io.reading.folder import read_folder
from data.io.reading.stages import read_roster, read_visits
from data.model.scenario import Scenario

__all__ = ["read_roster", "read_scenario", "read_visits"]


def read_scenario(folder: Path | str, *, need_services: bool = True) -> Scenario:
    """Read a scenario, or raise InputError with all that is malformed in it. Warnings go to the log."""
    reading = read_folder(Path(folder), need_services)
    reading.findings.settle()
    return reading.scenario
