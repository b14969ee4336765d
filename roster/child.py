"""A child process that exchanges pickled messages with this one, and ends when this one does.

It is a plain process, not a `multiprocessing` one, so that a user's script needs no main guard.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import sysconfig
import threading
import weakref
from collections.abc import Callable
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

_BROKEN = (OSError, EOFError, ValueError, pickle.UnpicklingError)


class Child:
    """Runs a module that calls `serve`. Each message that it sends is handed to `receive`, on another thread."""

    def __init__(self, module: str, receive: Callable[[Any], object]) -> None:
        # Our own packages come before any of a user's with the same names.
        path = os.pathsep.join([sysconfig.get_path("stdlib"), str(Path(__file__).parents[1]), *filter(None, sys.path)])
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self._outbox: SimpleQueue[bytes] = SimpleQueue()
        self.listener = threading.Thread(target=_listen, args=(process.stdout, receive), daemon=True)
        self.listener.start()
        threading.Thread(target=_post, args=(self._outbox, process.stdin), daemon=True).start()
        self.close = weakref.finalize(self, _end, process, self._outbox)

    def send(self, message: object) -> None:
        self._outbox.put(pickle.dumps(message))


def serve(work: Callable[[Callable[[], Any], Callable[[Any], None]], object]) -> None:
    """In the child: `work` is given a function to receive a message, and one to send one."""
    # Libraries may print; only messages go down the pipe.
    pipe, inbox = os.fdopen(os.dup(1), "wb"), SimpleQueue[Any]()
    os.dup2(2, 1)

    def listen() -> None:
        _listen(sys.stdin.buffer, inbox.put)
        os._exit(0)

    def send(message: Any) -> None:
        pickle.dump(message, pipe)
        pipe.flush()

    threading.Thread(target=listen, daemon=True).start()
    with contextlib.suppress(BrokenPipeError):
        work(inbox.get, send)
    os._exit(0)


def _listen(stream: IO[bytes], receive: Callable[[Any], object]) -> None:
    with contextlib.suppress(*_BROKEN):
        while True:
            receive(pickle.load(stream))
    stream.close()


def _post(outbox: SimpleQueue[bytes], stream: IO[bytes]) -> None:
    with contextlib.suppress(*_BROKEN), stream:
        while message := outbox.get():
            stream.write(message)
            stream.flush()


def _end(process: subprocess.Popen[bytes], outbox: SimpleQueue[bytes]) -> None:
    process.kill()
    outbox.put(b"")
    process.wait()
