"""Runs a Python function in processes of its own, so that a crash or a hang costs one run alone."""

import os
import pickle
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

import cloudpickle
import numpy as np

from ._engine_types import Array


class _WorkerTraceback(Exception):
    """Where in a worker process an exception was raised."""


class _Worker:
    def __init__(self, packed_model: bytes) -> None:
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the process)
        start = "import sys; sys.path[:] = sys.argv[1:]; from telm._worker import main; main()"
        # In a session of its own, where Ctrl-C does not look like a crash.
        self._process = subprocess.Popen(
            [sys.executable, "-c", start, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,
        )
        self._unsent: list[object] = [packed_model]
        self._waiter = ThreadPoolExecutor(1, "telm-worker")

    def _exchange(self, request: object) -> Any:
        assert self._process.stdin and self._process.stdout
        messages, self._unsent = [*self._unsent, request], []
        for message in messages:
            pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def ask(self, request: object, give_up: Callable[[], bool]) -> Any:
        """Raises ChildProcessError if no answer comes."""
        answer = self._waiter.submit(self._exchange, request)
        while not wait([answer], 0.05).done:
            if give_up():
                raise ChildProcessError("it was ended")
        if answer.exception() is None:
            return answer.result()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(1)
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 200, 0))
        last_words = self._log.read().decode(errors="replace").strip().splitlines()[-1:]
        raise ChildProcessError(": ".join([f"its process ended with status {self._process.returncode}", *last_words]))

    def close(self) -> None:
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        self._waiter.shutdown()
        with suppress(OSError), self._process, self._log:
            pass


class Workers:
    """The engine calls this from one thread for each run. A process serves many runs, until one goes wrong."""

    def __init__(self, model: Callable[[float, Array], object]) -> None:
        self._packed_model: bytes = cloudpickle.dumps(model)
        self._idle: SimpleQueue[_Worker] = SimpleQueue()
        self._has_answered = False
        self._first_error: BaseException | None = None

    def __call__(self, step: float, load: Array, give_up: Callable[[], bool]) -> Array | str:
        try:
            worker = self._idle.get_nowait()
        except Empty:
            worker = _Worker(self._packed_model)
        try:
            answer = worker.ask((step, np.ascontiguousarray(load)), give_up)
        except ChildProcessError as error:
            worker.close()
            return str(error)
        if isinstance(answer, np.ndarray):
            self._has_answered = True
            self._idle.put(worker)
            return answer
        worker.close()
        fault, pickled, trace = answer
        with suppress(Exception):  # Not every exception can be rebuilt.
            if self._first_error is None:
                self._first_error = pickle.loads(pickled)
                self._first_error.__cause__ = _WorkerTraceback("\n" + trace)
        return str(fault).encode(errors="replace").decode()

    def fatal_error(self) -> BaseException | None:
        """What the model raised, if it never did anything else."""
        return None if self._has_answered else self._first_error

    def close(self) -> None:
        while not self._idle.empty():
            self._idle.get().close()
