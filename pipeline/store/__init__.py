"""The plan folder: written whole or not at all, on a disk or at a URI, and read back."""

from pipeline.store.ownership import check_out
from pipeline.store.reading import Stored, open_plan, read_plan
from pipeline.store.writing import amend_plan, write_plan

__all__ = ["Stored", "amend_plan", "check_out", "open_plan", "read_plan", "write_plan"]
