"""Interrupts a write at each of its steps in turn, and prints what the folder then holds.

Run as `python -m tests.store.crasher FAULT SUBJECT FOLDER`. A step is any call that changes the disk.
"""

import errno
import itertools
import json
import os
import shutil
import signal
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from pipeline.store import disk, read_plan
from pipeline.store.audit import audit
from tests.checker.paper_plan import PLAN
from tests.tools import write_plan

CHANGES = {"os.rename", "os.symlink", "os.link", "os.remove", "os.mkdir", "os.rmdir"}
ROUNDS = {"old": 1, "new": 2}
FILES = {
    "old": {"a": "old", "gone": "old", "inner/b": "old", "dropped/c": "old"},
    "new": {"a": "new", "added": "new", "inner/b": "new", "made/d": "new"},
}


class Files:
    stride = 1

    def write(self, folder, version):
        def fill(draft, _):
            for name, text in FILES[version].items():
                (draft / name).parent.mkdir(exist_ok=True)
                (draft / name).write_text(text)
            return [*FILES["old"], *FILES["new"]]

        disk.publish(folder, fill)

    def look(self, folder):
        names = {*FILES["old"], *FILES["new"]}
        seen = {name: (folder / name).read_text() for name in names if (folder / name).exists()}
        return next((version for version in FILES if FILES[version] == seen), f"a mixture: {seen}")


class Plans:
    stride = 29

    def write(self, folder, version):
        write_plan(replace(PLAN, scenario=replace(PLAN.scenario, name=version), rounds=ROUNDS[version]), folder)

    def look(self, folder):
        plan, (_, broken) = read_plan(folder), audit(folder)
        whole = plan.rounds == ROUNDS[plan.scenario.name] and not broken
        return plan.scenario.name if whole else f"a mixture: {broken}"


class Fault:
    """An audit hook that strikes at one step. A full disk then stays full."""

    def __init__(self, kind):
        self.kind, self.steps_left, self.struck = kind, None, False
        sys.addaudithook(self.hook)

    def hook(self, event, arguments):
        if self.steps_left is None or not (event in CHANGES or (event == "open" and arguments[2] & os.O_WRONLY)):
            return
        self.steps_left -= 1
        self.struck = self.steps_left < 0
        if self.kind == "kill" and self.struck:
            os.kill(os.getpid(), signal.SIGKILL)
        if self.kind == "interrupt" and self.steps_left == -1:
            raise KeyboardInterrupt
        if self.kind == "full" and self.struck and event not in ("os.rename", "os.remove", "os.rmdir"):
            raise OSError(errno.ENOSPC, "No space left on device")

    def strikes(self, step, work):
        """Whether the work got as far as the step."""
        if self.kind == "kill" and (child := os.fork()):
            return os.waitpid(child, 0)[1] != 0
        self.steps_left, self.struck = step, False
        with suppress(KeyboardInterrupt, OSError):
            work()
        if self.kind == "kill":
            os._exit(0)
        self.steps_left = None
        return self.struck


def trial(fault, subject, root, step, existing):
    shutil.rmtree(root, ignore_errors=True)
    folder = root / "out"
    root.mkdir()
    if existing:
        subject.write(folder, "old")
        (folder / "mine.txt").write_text("mine")
    reached = fault.strikes(step, lambda: subject.write(folder, "new"))
    seen = subject.look(folder) if folder.exists() else "nothing"
    subject.write(folder, "old")
    litter = [str(path) for path in root.rglob("*") if path.is_symlink() or ".railroster" in path.name]
    litter = [path for path in litter if "draft" not in path or any(Path(path).iterdir())]
    mine = not existing or (folder / "mine.txt").read_text() == "mine"
    return reached, {
        "existing": existing,
        "seen": seen,
        "mended": subject.look(folder) == "old" and mine and not litter,
    }


if __name__ == "__main__":
    os.fsync = lambda descriptor: None  # It guards against power cuts, which are not tried here.
    fault = Fault(sys.argv[1])
    subject = {"files": Files, "plans": Plans}[sys.argv[2]]()
    for existing in (True, False):
        for step in itertools.count(0, subject.stride):
            reached, outcome = trial(fault, subject, Path(sys.argv[3]), step, existing)
            print(json.dumps(outcome), flush=True)
            if not reached:
                break
