"""The doctor's steps for Excel."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from ..excel import addin
from .trial import REINSTALL, TRIAL_FORMULA, TRIAL_TABLE, Broken, NotInstalled, Step, expect_trial_cost

_CURE = "Close Excel, and run: refprice addin install"
_POLICY = (
    "Check that Excel's Trust Center allows add-ins and macros. Some company policies stop Office from starting "
    'Python ("Block all Office applications from creating child processes"): ask your IT department.'
)


def _installed() -> str:
    from pyopenvba import ExcelFile

    files = addin.installed_files()
    if missing := [path for path in files if not path.exists()]:
        raise NotInstalled(f"{missing[0]} is missing. {_CURE}")
    with tempfile.TemporaryDirectory(prefix="refprice-") as folder:
        copy = Path(folder, addin.FILE_NAME)
        copy.write_bytes(files[0].read_bytes())
        with ExcelFile(copy) as book:
            present = {name: code.replace("\r\n", "\n") for name, code in book.vba_modules().items()}
    if any(code.strip() not in present.get(name, "") for name, code in addin.modules(sys.executable).items()):
        raise Broken(f"It is from another version or another Python. {_CURE}")
    return str(files[0])


def _dll() -> str:
    for folder in Path(sys.executable).parents[:2]:
        if found := next(folder.glob("xlwings64-*.dll"), None):
            return str(found)
    raise Broken(
        f"It is not beside Python, as happens after pip install --user. Use a virtual environment. {REINSTALL}"
    )


def _formula() -> str:
    import xlwings as xw

    from ..excel.application import disarm_cleanup

    disarm_cleanup()
    try:
        with xw.App(visible=False, add_book=False) as app:
            # An Excel that a program starts loads no add-ins by itself.
            app.books.open(str(addin.installed_files()[0]))
            sheet = app.books.add().sheets[0]
            sheet.range("A2").value = TRIAL_TABLE
            sheet.range("A1").formula = TRIAL_FORMULA
            value = sheet.range("A1").options(err_to_str=True).value
    # COM's errors have no useful common type.
    except Exception as error:
        raise Broken(f"Excel could not run the test: {error}. {_POLICY}") from None
    return expect_trial_cost(value, _POLICY)


def steps() -> Iterator[Step]:
    yield "Excel add-in", _installed
    if sys.platform == "win32":
        yield from (("xlwings DLL", _dll), ("Formulas in Excel", _formula))
