"""Where a ribbon button arrives: through the COM server on Windows, and as a program of its own on macOS."""

import os
import subprocess
import sys
from pathlib import Path

import xlwings as xw

from ..portable.client import Worker
from ..portable.spreadsheet import press as press_button
from .application import calling_app, disarm_cleanup
from .book import ExcelBook

disarm_cleanup()
# Not the formulas' worker: Excel recalculates them while a button is at work.
_worker = Worker(sys.executable, isolated=True)


@xw.sub
def press(button, addin):  # type: ignore[no-untyped-def]  # xlwings would take annotations for converters
    press_button(_worker, ExcelBook(calling_app(), addin), button)


def _alert(message: str) -> None:
    script = [
        "-e",
        "on run given",
        "-e",
        'display alert "Reference pricing" message (item 1 of given)',
        "-e",
        "end run",
    ]
    subprocess.run(["/usr/bin/osascript", *script, message], check=False)


def _press_on_mac(button: str, addin: str) -> None:
    if sys.platform == "win32":
        raise SystemExit("On Windows, Excel calls this module through COM.")
    import fcntl

    # Excel's sandbox opens a file in Office's own folder without asking the user.
    folder = Path.home() / "Library/Group Containers/UBF8T346G9.Office/refprice"
    folder.mkdir(parents=True, exist_ok=True)
    os.environ["TMPDIR"] = str(folder)
    with (folder / "lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            press(button, addin)
        except BlockingIOError:
            _alert("The last command is still running. Wait for it, or press Cancel.")
        # Nobody would see a traceback.
        except Exception as error:
            _alert(f"Python could not control Excel ({error}). Allow it under Privacy & Security, Automation.")


if __name__ == "__main__":
    _press_on_mac(*sys.argv[1:])
