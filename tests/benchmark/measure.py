"""What the benchmark's sections share. `wrong` has the answers that were."""

import math
import os
import subprocess
import sys
import time

import pandas as pd

import refprice_xl as rp

from ..support.helpers import ROOT, SHARED

EXAMPLE = ROOT / "workbook_templates/example.xlsx"
GAP = 1e-5
wrong = []


def timed(call, *arguments, **options):
    started = time.perf_counter()
    try:
        result = call(*arguments, **options)
    except rp.Infeasible as error:
        result = error
    return time.perf_counter() - started, result


def require(condition, what):
    if not condition:
        wrong.append(what)
        print(f"WRONG: {what}")


def clean(name):
    return pd.read_csv(SHARED / "data/clean" / name, dtype={"provider_id": str})


def peak_megabytes(statement):
    """The peak memory of a new process, imports included."""
    setup_code = "import refprice_xl as rp; from tests.support.helpers import sample, SHARED"
    report = "print(next(l for l in open('/proc/self/status') if 'VmHWM' in l).split()[1])"
    if sys.platform != "linux":
        return math.nan
    return int(subprocess.check_output([sys.executable, "-c", f"{setup_code}; {statement}; {report}"])) / 1024


def whole_command(*arguments):
    """Its seconds, the peak megabytes of its largest process, and what it printed."""
    started, command = time.perf_counter(), [sys.executable, "-m", "refprice_xl", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        said, (_, code, usage) = process.stdout.read(), os.wait4(process.pid, 0)
    require(code == 0, f"refprice {arguments[0]} failed")
    return time.perf_counter() - started, usage.ru_maxrss / 1024, said
