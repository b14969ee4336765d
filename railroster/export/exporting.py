"""From a stored plan to each kind of export. Each function returns a sentence on what it wrote."""

import io
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from data.errors import InputError, Problem
from data.wording import counted
from pipeline.store import Stored
from pipeline.store.places import Place
from railroster.output import write_file, write_folder


def export_xlsx(stored: Stored, out: Place) -> str:
    from railroster.export.sheets import sheets_of
    from railroster.export.workbook import workbook_bytes

    file = out / "plan.xlsx" if isinstance(out, Path) and out.is_dir() else out
    sheets = list(sheets_of(stored))
    write_file(file, workbook_bytes(sheets))
    return f"Wrote {file}, with the sheets {', '.join(sheet.title for sheet in sheets)}."


def export_csv(stored: Stored, out: Place) -> str:
    from railroster.export.tables import write_tables

    if (out / "scenario.toml").is_file():
        # A plan's `units` is not a scenario's.
        raise InputError(Problem("this folder holds a scenario", "Give the tables a folder of their own.", str(out)))
    write_folder(out, lambda folder: write_tables(stored.tables, folder))
    return f"Wrote {counted(len(stored.tables), 'table')} to {out}."


def export_gtfs(stored: Stored, out: Place, given: Path | None) -> str:
    """A zip if `out` ends so, else a folder. `given` is a feed, or an imported scenario that holds one."""
    from railroster.export.blocks import blocks_of, read_sources
    from railroster.export.gtfs import write_feed
    from railroster.gtfs.feed import Feed
    from railroster.gtfs.saving import FEED, TRIPS

    if not stored.plan.roster.legs:
        raise InputError(Problem("this plan has no roster to make blocks from", "Export the result of plan or roster."))
    with TemporaryDirectory() as scratch:
        source, written = Path(scratch), Path(scratch) / "written"
        for name, content in stored.feed.items():
            (source / name).parent.mkdir(exist_ok=True)
            (source / name).write_bytes(content)
        if given and (given / FEED).is_file():
            source, given = given, None
        if not given and not (source / FEED).is_file():
            mend = "Name it with --feed. Its trip ids must be the scenario's service ids."
            raise InputError(Problem("this plan's scenario was not imported, so its feed is not known", mend))
        blocks = blocks_of(stored.plan, read_sources(source / TRIPS) if (source / TRIPS).is_file() else {})
        written.mkdir()
        split = write_feed(Feed(given or source / FEED), blocks, written)
        if out.name.lower().endswith(".zip"):
            write_file(out, _zipped(written))
        else:
            write_folder(out, lambda folder: [(folder / f.name).write_bytes(f.read_bytes()) for f in written.iterdir()])
    parts = [part for own in split.parts.values() for part in own]
    unmatched = len(blocks) - len(split.parts)
    return (
        f"Wrote {out}: {counted(len({part.block for part in parts if part.block}), 'block')} "
        f"on {counted(len(split.parts), 'trip')}, split into {len(parts):,}."
        + (f" The feed has no trip for {counted(unmatched, 'service')} of the plan." if unmatched else "")
    )


def _zipped(folder: Path) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(folder.iterdir()):
            archive.write(file, file.name)
    return content.getvalue()
