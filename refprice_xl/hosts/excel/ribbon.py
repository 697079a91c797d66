"""Where a ribbon button arrives: through the COM server on Windows, and from `mac` on macOS."""

import subprocess
import sys

import xlwings as xw

from ..portable.spreadsheet import press as press_button
from .application import calling_app, disarm_cleanup
from .book import ExcelBook
from .workers import new_worker

disarm_cleanup()
# Not the formulas' worker: Excel recalculates them while a button is at work.
_worker = new_worker()


@xw.sub
def press(button, addin):  # type: ignore[no-untyped-def]  # xlwings would take annotations for converters
    press_button(_worker, ExcelBook(calling_app(), addin), button)


if __name__ == "__main__":
    # The first release's script on macOS starts this module.
    subprocess.run([sys.executable, "-E", "-P", "-m", f"{__package__}.mac", *sys.argv[1:]], check=False)
