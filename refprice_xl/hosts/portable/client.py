"""A worker process that stays warm, and is replaced if it crashes, hangs or is canceled."""

from __future__ import annotations

import contextlib
import json
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from typing import IO, Any

# Longer than the solver can stay silent at the default time limit.
PATIENCE_SECONDS = 90.0
_POLL_SECONDS = 0.15


class Failure(Exception):
    """A message for the user. `kind` is input, infeasible, cancelled or other."""

    def __init__(self, message: str, kind: str = "other") -> None:
        super().__init__(message)
        self.kind = kind


def _listen(stream: IO[bytes], inbox: queue.Queue[Any]) -> None:
    with stream, contextlib.suppress(OSError, ValueError):
        for line in stream:
            inbox.put(json.loads(line))
    inbox.put(None)


class Worker:
    """Speaks JSON lines over pipes. When the pipe closes, however that happens, the worker ends."""

    def __init__(self, python: str, isolated: bool = False) -> None:
        # -P keeps the current folder, which may be a received workbook's, off the import path.
        # -E ignores the PYTHONHOME and PYTHONPATH that LibreOffice sets for its own Python.
        self.command = [python, "-P", *(["-E"] if isolated else []), "-m", "refprice_xl.hosts.guard"]
        self.process: subprocess.Popen[bytes] | None = None
        self.inbox: queue.Queue[Any] = queue.Queue()
        self.busy = threading.Lock()

    def _start(self) -> None:
        self.close()
        options: dict[str, Any] = {"start_new_session": True}
        if sys.platform == "win32":
            options = {"creationflags": subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP}
        try:
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, **options
            )
        except OSError as error:
            raise Failure(
                f"Python could not be started at {self.command[0]}: {error.strerror}. "
                "In a terminal, run: refprice doctor"
            ) from None
        self.inbox = queue.Queue()
        threading.Thread(target=_listen, args=(self.process.stdout, self.inbox), daemon=True).start()

    def close(self) -> None:
        process, self.process = self.process, None
        if process and process.stdin:
            with contextlib.suppress(OSError):
                process.stdin.close()
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.wait(5)

    def _send(self, message: object) -> None:
        assert self.process
        assert self.process.stdin
        # If the worker has died, the listener reports it.
        with contextlib.suppress(OSError):
            self.process.stdin.write(json.dumps(message).encode() + b"\n")
            self.process.stdin.flush()

    def call(
        self,
        job: str,
        arguments: dict[str, Any],
        serve: Callable[[str, list[Any]], object] | None = None,
        progress: Callable[[str], bool] | None = None,
    ) -> Any:
        """Run a job. `serve` answers the worker's questions, and `progress` returns True to cancel."""
        if not self.busy.acquire(blocking=False):
            raise Failure("The last command is still running. Wait for it, or press Cancel.")
        try:
            if self.process is None or self.process.poll() is not None or not self.inbox.empty():
                self._start()
            self._send({"job": job, "arguments": arguments})
            reply = self._converse(serve, progress)
        except BaseException:
            self.close()
            raise
        finally:
            self.busy.release()
        if "failed" in reply:
            raise Failure(reply["failed"], reply["kind"])
        return reply["result"]

    def _converse(
        self, serve: Callable[[str, list[Any]], object] | None, progress: Callable[[str], bool] | None
    ) -> Any:
        text, patience, silence, due = "Working...", PATIENCE_SECONDS, 0.0, time.monotonic() + _POLL_SECONDS
        while True:
            if progress and time.monotonic() >= due:
                if progress(text):
                    raise Failure("Canceled. Nothing was changed.", "cancelled")
                due = time.monotonic() + _POLL_SECONDS
            try:
                message = self.inbox.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                # Counted in polls, so that a laptop's sleep is not taken for a hang.
                silence += _POLL_SECONDS
                if silence > patience:
                    raise Failure(
                        "The solver overran its time limit and was stopped. Nothing was changed. Try again, or "
                        'widen "Gap".'
                    ) from None
                continue
            silence = 0.0
            if message is None:
                raise Failure(
                    "The solver stopped unexpectedly. Nothing was changed. Try again; if it stops again, run in a "
                    "terminal: refprice doctor"
                )
            if "result" in message or "failed" in message:
                return message
            text, patience = message.get("progress", text), message.get("patience", patience)
            if "ask" in message:
                assert serve
                self._send({"answer": serve(message["ask"], message["arguments"])})
