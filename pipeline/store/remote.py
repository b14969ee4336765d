"""Replace a plan in an object store, which cannot rename.

The new plan is uploaded whole to a side folder, and a claim then points to it. While a claim stands, other writers
wait and readers follow it; meanwhile its writer removes the summary, copies the files into place and puts the summary
last. The next writer finishes the copy of one that was killed.
"""

import json
import random
import time
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

from data.budget import stop_if_cancelled
from pipeline.store.disk import Fill
from pipeline.store.places import SCENARIO, SUMMARY, Place, Remote, copy, files_under, read_json

_SIDE = "_railroster-"
_CLAIM = ".claim"
# A writer renews its claim between files, so one that stays the same for long is dead.
_RENEWAL_SECONDS, PATIENCE_SECONDS = 2.0, 60.0


def publish(folder: Remote, fill: Fill) -> None:
    side = folder / (_SIDE + uuid4().hex)
    claim = folder / (side.name + _CLAIM)
    _take_turn(folder, claim)
    try:
        with TemporaryDirectory() as scratch:
            old = fill(Path(scratch), folder)
            new = files_under(Path(scratch))
            _copy(new, Path(scratch), side, claim, {})
    except BaseException:
        side.remove()
        claim.remove()
        raise
    _finish(folder, claim, {"old": old, "new": new})


def pending(folder: Remote) -> Remote | None:
    """The whole plan that is being copied into the folder, if there is one."""
    for claim in _claims(folder):
        if _whole_plan(read_json(claim).get("new", [])):
            return folder / claim.name.removesuffix(_CLAIM)
    return None


def _take_turn(folder: Remote, claim: Remote) -> None:
    """Claim, then look: of two writers, at least one sees the other and steps back."""
    first_seen: dict[str, float] = {}
    while True:
        _renew(claim, {})
        others = [other for other in _claims(folder) if other.name != claim.name]
        if not others:
            return
        claim.remove()
        for other in others:
            content = read_json(other)
            since = first_seen.setdefault(f"{other.name} {content.get('renewed')}", time.monotonic())
            if time.monotonic() - since > PATIENCE_SECONDS:
                _finish(folder, other, content)
        stop_if_cancelled()
        time.sleep(random.uniform(0.1, 0.5))


def _finish(folder: Remote, claim: Remote, content: dict[str, Any]) -> None:
    side = folder / claim.name.removesuffix(_CLAIM)
    if new := content.get("new"):
        _renew(claim, content)
        if _whole_plan(new):
            (folder / SUMMARY).remove()
        for name in set(content["old"]) - set(new):
            (folder / name).remove()
        _copy(new, side, folder, claim, content)
    claim.remove()
    side.remove()


def _whole_plan(names: list[str]) -> bool:
    """Tables that are only added to a folder leave its plan readable throughout."""
    return f"{SCENARIO}/scenario.toml" in names


def _copy(names: list[str], source: Place, target: Remote, claim: Remote, content: dict[str, Any]) -> None:
    renewed = time.monotonic()
    for name in names:
        if time.monotonic() - renewed > _RENEWAL_SECONDS:
            _renew(claim, content)
            renewed = time.monotonic()
        copy([name], source, target)


def _renew(claim: Remote, content: dict[str, Any]) -> None:
    claim.write_bytes(json.dumps(content | {"renewed": time.time()}).encode())


def _claims(folder: Remote) -> list[Remote]:
    return [file for file in folder.iterdir() if file.name.startswith(_SIDE) and file.name.endswith(_CLAIM)]
