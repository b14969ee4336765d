"""A second search in a process of its own, which ends when this one does.

It is a plain child process, not a `multiprocessing` one, so that a user's script needs no main guard.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import sysconfig
import threading
from collections.abc import Callable
from pathlib import Path
from types import TracebackType

from data.budget import Budget, stop_if_cancelled
from data.model.scenario import Scenario
from roster.parts import PartsSearch, Results
from roster.problem import build_problem
from roster.request import RosterRequest


class SecondCore:
    """`results` are the latest that the child has sent."""

    def __init__(
        self,
        scenario: Scenario,
        request: RosterRequest,
        known: Results,
        budget: Budget,
        *,
        resume: bool,
        relax: bool,
    ) -> None:
        self.results: Results = {}
        # Our own packages come before any of a user's with the same names.
        path = os.pathsep.join([sysconfig.get_path("stdlib"), str(Path(__file__).parents[1]), *filter(None, sys.path)])
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        job = pickle.dumps((scenario, request, known, budget, resume, relax))
        self.listener = threading.Thread(target=self._listen, args=(job,), daemon=True)
        self.listener.start()

    def __enter__(self) -> "SecondCore":
        return self

    def __exit__(self, kind: object, error: object, trace: TracebackType | None) -> None:
        self.process.kill()
        self.listener.join()
        with contextlib.suppress(OSError):
            self.process.__exit__(None, None, None)

    def wait(self, enough: Callable[[], bool]) -> None:
        while self.listener.is_alive() and not enough():
            stop_if_cancelled()
            self.listener.join(0.02)

    def _listen(self, job: bytes) -> None:
        assert self.process.stdin and self.process.stdout
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            self.process.stdin.write(job)
            self.process.stdin.flush()
            while True:
                self.results = pickle.load(self.process.stdout)


def _serve() -> None:
    scenario, request, known, budget, resume, relax = pickle.load(sys.stdin.buffer)
    # Libraries may print; only results go down the pipe.
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def end_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    def send(results: Results) -> None:
        pickle.dump(results, pipe)
        pipe.flush()

    threading.Thread(target=end_with_parent, daemon=True).start()
    problem = build_problem(scenario, request.constraints, request.params, request.earlier)
    send(PartsSearch(problem, request, known, budget, 1, send).run(resume=resume, relax=relax))


if __name__ == "__main__":
    with contextlib.suppress(BrokenPipeError, EOFError, pickle.UnpicklingError):
        _serve()
    os._exit(0)
