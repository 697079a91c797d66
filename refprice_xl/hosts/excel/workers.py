"""Excel's workers. The first can load its libraries while the COM server is still starting."""

import contextlib
import sys
import threading

from ..portable.client import Failure, Worker

_warming: list[tuple[Worker, threading.Thread]] = []


def warm_one_up() -> None:
    def warm() -> None:
        # The first real call meets any failure again, and reports it.
        with contextlib.suppress(Failure):
            worker.call("formula", {"name": "RP_SAMPLE", "arguments": [1]})

    worker, thread = Worker(sys.executable, isolated=True), threading.Thread(target=warm, daemon=True)
    _warming.append((worker, thread))
    thread.start()


def new_worker() -> Worker:
    if not _warming:
        return Worker(sys.executable, isolated=True)
    worker, thread = _warming.pop()
    thread.join()
    return worker
