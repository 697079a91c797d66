"""`refprice doctor`: try each link from the spreadsheet to GLPK, and say how to mend a broken one."""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from functools import partial

from ...basics.errors import RefpriceError
from ..installing import choose_host
from ..portable.client import Failure, Worker
from . import calc, excel
from .trial import REINSTALL, TRIAL_PAIRS, TRIAL_TABLE, Broken, NotInstalled, Step, expect_trial_cost

WITHOUT_ADDIN = "Until then, the command line needs no add-in: refprice solve book.xlsx --out result.xlsx"


def _imports(*modules: str) -> str:
    # In a process of its own, as a broken compiled library can take its process down. The flags are the worker's.
    command = [sys.executable, "-P", "-E", "-c", f"import {', '.join(modules)}"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode:
        raise Broken(f"{(done.stderr.strip().splitlines() or ['It crashed'])[-1]}. {REINSTALL}")
    return ", ".join(modules)


def _worker() -> str:
    arguments = {"name": "RP_METRIC", "arguments": ["objective", {"cells": TRIAL_TABLE}, *TRIAL_PAIRS]}
    with contextlib.closing(Worker(sys.executable, isolated=True)) as worker:
        try:
            return expect_trial_cost(worker.call("formula", arguments)[0][0], REINSTALL)
        except Failure as failure:
            raise Broken(f'It said: "{failure}" {REINSTALL}') from None


def _steps(host: str, profile: str | None) -> Iterator[Step]:
    yield "Libraries", partial(_imports, "numpy", "pandas", "pyomo.core", "python_calamine", "xlsxwriter", "loky")
    yield "GLPK", partial(_imports, "swiglpk")
    yield "Worker", _worker
    yield from excel.steps() if host == "excel" else calc.steps(profile)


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
