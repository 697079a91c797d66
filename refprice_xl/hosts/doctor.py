"""`refprice doctor`: try each link from the spreadsheet to GLPK, and say how to mend a broken one."""

import contextlib
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from functools import partial

from ..errors import RefpriceError
from .installing import choose_host
from .portable.client import Failure, Worker

# With a cap of 30, the rules allow one network: exempt the third provider. The dear two cut to 32 and 34.
TRIAL_TABLE: list[list[object]] = [["price", "volume", "quality"], [29, 50, 2], [10, 100, 1], [35, 100, 5], [40, 20, 1]]
TRIAL_PAIRS: list[object] = ["reference price", 30, "quality uplift", 1, "price sensitivity", 0, "exemption appeal", 0]
# For cell A1, with the table below it.
TRIAL_FORMULA = f'=RP_METRIC("objective",A2:C{len(TRIAL_TABLE) + 1},{",".join(map(json.dumps, TRIAL_PAIRS))})'
TRIAL_COST = 29 * 50 + 10 * 100 + 32 * 100 + 30 * 20

REINSTALL = "Install refprice-xl again in this Python."
WITHOUT_ADDIN = "Until then, the command line needs no add-in: refprice solve book.xlsx --out result.xlsx"

Step = tuple[str, Callable[[], str]]


class Broken(RefpriceError):
    """A link that does not work. The message says how to mend it."""


class NotInstalled(Broken):
    """A link that was never set up."""


def expect_trial_cost(value: object, cure: str) -> str:
    if not isinstance(value, int | float) or abs(value - TRIAL_COST) > 1e-6:
        raise Broken(f"A test solve gave {value!r}, not {TRIAL_COST}. {cure}")
    return "a test solve gave the right cost"


def _imports(*modules: str) -> str:
    # In a process of its own, as a broken compiled library can take its process down.
    done = subprocess.run(
        [sys.executable, "-P", "-c", f"import {', '.join(modules)}"], capture_output=True, text=True, check=False
    )
    if done.returncode:
        raise Broken(f"{(done.stderr.strip().splitlines() or ['It crashed'])[-1]}. {REINSTALL}")
    return ", ".join(modules)


def _worker() -> str:
    arguments = {"name": "RP_METRIC", "arguments": ["objective", {"cells": TRIAL_TABLE}, *TRIAL_PAIRS]}
    with contextlib.closing(Worker(sys.executable, isolated=True)) as worker:
        try:
            return expect_trial_cost(worker.call("formula", arguments)[0][0], REINSTALL)
        except Failure as failure:
            raise Broken(f"{str(failure).split('. ')[0]}. {REINSTALL}") from None


def _steps(host: str, profile: str | None) -> Iterator[Step]:
    yield "Libraries", partial(_imports, "numpy", "pandas", "pyomo.core", "python_calamine", "xlsxwriter", "loky")
    yield "GLPK", partial(_imports, "swiglpk")
    yield "Worker", _worker
    if host == "excel":
        from .excel.checkup import steps as excel_steps

        yield from excel_steps()
    else:
        from .calc.checkup import steps as calc_steps

        yield from calc_steps(profile)


def examine(host: str | None, profile: str | None) -> int:
    """Print a line a link, as far as the first that fails. The exit code is 1 if one is broken."""
    print(f"ok      Python: {sys.version.split()[0]} at {sys.executable}")
    for name, step in _steps(choose_host(host, profile), profile):
        try:
            print(f"ok      {name}: {step()}", flush=True)
        except RefpriceError as error:
            # The command line is whole without an add-in, so its absence is a fault only if it was asked about.
            absent = isinstance(error, NotInstalled) and not (host or profile)
            print(f"{'absent' if absent else 'BROKEN'}  {name}: {error}")
            if name not in ("Libraries", "GLPK", "Worker"):
                print(WITHOUT_ADDIN)
            return int(not absent)
    print("Every link works.")
    return 0
