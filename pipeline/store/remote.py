"""Replace a plan, an import or an export in an object store, which cannot rename.

The new plan is uploaded whole to a side folder, and a claim then points to it. While a claim stands, other writers
wait and readers follow it; meanwhile its writer removes the summary, copies the files into place and puts the summary
last. The next writer finishes the copy of one that was killed or failed.
"""

import json
import random
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

from data.budget import stop_if_cancelled
from data.errors import UnfinishedError
from data.io.reading.folder import SETTINGS
from pipeline.store.disk import Fill
from pipeline.store.places import SCENARIO, SUMMARY, Place, Remote, copy, files_under, read_json

_SIDE = "_railroster-"
_CLAIM = ".claim"
# Tables that are only added to a folder come without it, and leave its plan readable throughout.
_PLANS_SCENARIO = f"{SCENARIO}/{SETTINGS}"
# A writer renews its claim between files, so one that stays the same for long is dead.
_RENEWAL_SECONDS, PATIENCE_SECONDS = 2.0, 60.0


def publish(folder: Remote, fill: Fill, clear: bool = False) -> None:
    """With `clear`, the old files all go before the first new one comes, so that the two are never mixed."""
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
    content = {"old": old, "new": new, "clear": clear}
    try:
        _finish(folder, claim, content)
    except OSError as error:
        with suppress(OSError):
            _renew(claim, content | {"abandoned": True})
        raise UnfinishedError(
            f"{folder} is only partly written ({error}). Run the command again to finish it."
        ) from error


def pending(folder: Remote, holding: str = _PLANS_SCENARIO) -> Remote | None:
    """The whole plan, or other folder with such a file, that is being copied into this one."""
    for claim in _claims(folder):
        if holding in read_json(claim).get("new", []):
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
            if content.get("abandoned") or time.monotonic() - since > PATIENCE_SECONDS:
                _finish(folder, other, content | {"abandoned": False})
        stop_if_cancelled()
        time.sleep(random.uniform(0.1, 0.5))


def _finish(folder: Remote, claim: Remote, content: dict[str, Any]) -> None:
    side = folder / claim.name.removesuffix(_CLAIM)
    if new := content.get("new"):
        _renew(claim, content)
        if _PLANS_SCENARIO in new:
            (folder / SUMMARY).remove()
        for name in sorted(set(content["old"]) - set(() if content.get("clear") else new), key=lambda n: n != SETTINGS):
            (folder / name).remove()
        _copy(new, side, folder, claim, content)
    claim.remove()
    side.remove()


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
