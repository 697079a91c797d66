"""Runs the worker, and kills it as soon as the spreadsheet's end of the pipe closes.

The worker cannot watch for that itself: GLPK holds the GIL while it solves. Installed add-ins start this
module by name, so it must not move.
"""

import contextlib
import os
import signal
import subprocess
import sys
import threading


def _end(worker: subprocess.Popen[bytes]) -> None:
    """Kill the worker and its own helpers, then this process."""
    if sys.platform == "win32":
        taskkill = os.path.join(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
        subprocess.run([taskkill, "/F", "/T", "/PID", str(worker.pid)], capture_output=True, check=False)
    else:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(worker.pid, signal.SIGKILL)
        worker.wait()
    os._exit(0)


def _relay(worker: subprocess.Popen[bytes]) -> None:
    assert worker.stdin
    with contextlib.suppress(OSError):
        while data := os.read(0, 1 << 16):
            worker.stdin.write(data)
            worker.stdin.flush()
    _end(worker)


def main() -> None:
    flags = ["-P", *["-E"] * sys.flags.ignore_environment]
    worker = subprocess.Popen(
        [sys.executable, *flags, "-m", "refprice_xl.hosts.worker"],
        stdin=subprocess.PIPE,
        stdout=sys.stdout,
        stderr=sys.stderr,
        start_new_session=True,
        # The models' arrays are too small to gain from threads.
        env={**os.environ, "OPENBLAS_NUM_THREADS": "1"},
    )
    threading.Thread(target=_relay, args=(worker,), daemon=True).start()
    worker.wait()
    _end(worker)


if __name__ == "__main__":
    main()
