"""The packaged scenarios, which are invented. `init` copies one as a template."""

from pathlib import Path

# A week of high-speed services from Naples, which is planned when no scenario is given.
FOLDER = Path(__file__).parent
FOLDERS = {"naples": FOLDER, "regional": FOLDER / "regional"}
