"""The full check, from outside the spreadsheet. `buttons/checkup.py` takes its steps, inside."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from ...basics.errors import RefpriceError
from ..portable.spreadsheet import DOCTORS_NOTE
from . import scratch

# Given the workbook, it starts the spreadsheet and gives a function that presses the doctor's button there.
Opener = Callable[[Path], AbstractContextManager[Callable[[], None]]]


def _press(press: Callable[[], None], folder: Path) -> str:
    """Gives what the spreadsheet said, if it stopped the work."""
    try:
        press()
    except RefpriceError as error:
        return str(error)
    said = folder / DOCTORS_NOTE
    words = said.read_text(encoding="utf-8") if said.exists() else ""
    said.unlink(missing_ok=True)
    return words


def full_check(opener: Opener) -> Iterator[tuple[str, str]]:
    """Each step with its fault, or "". After a step that stops the spreadsheet's work, a new press takes the next."""
    with tempfile.TemporaryDirectory(prefix="refprice-", ignore_cleanup_errors=True) as name:
        folder, done = Path(name), 0
        with opener(scratch.prepare(folder)) as press:
            while done < len(scratch.STEPS):
                said, steps = _press(press, folder), list(scratch.noted(folder).items())[done:]
                if not steps:
                    yield "The buttons", f"The spreadsheet did not reach Python. {said}".strip()
                    return
                *earlier, (step, fault) = steps
                yield from (*earlier, (step, said or fault))
                done += len(steps)
