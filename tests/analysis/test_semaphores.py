"""However parallel work ends, it leaves nothing in /dev/shm."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from ..support.helpers import descendants, needs_linux, sample, wait_until, write_csv

pytestmark = needs_linux

PROGRAM = """
import time
from refprice_xl.analysis.parallel import run_all
run_all(time.sleep, [0.2] * {count}, lambda done, total: None)
"""


def semaphores(pids):
    return [path for pid in pids for path in Path("/dev/shm").glob(f"sem.loky-{pid}-*")]


def are_all_made(pids):
    """loky makes a semaphore and then tells its tracker, and nothing can clear up after a signal between the two."""
    before = semaphores(pids)
    time.sleep(0.2)
    return semaphores(pids) == before


def assert_none_are_left(command, stop):
    with subprocess.Popen(command, start_new_session=True, stdout=subprocess.DEVNULL) as process:
        wait_until(lambda: len(semaphores([process.pid, *descendants(process.pid)])) > 3)
        family = [process.pid, *descendants(process.pid)]
        if stop:
            wait_until(lambda: are_all_made(family))
            os.killpg(process.pid, stop)
    assert (process.returncode == 0) == (stop is None)
    wait_until(lambda: not semaphores(family))


ENDS = pytest.mark.parametrize("stop", [None, "SIGINT", "SIGHUP"])


@pytest.fixture(autouse=True)
def signals_as_in_a_terminal():
    """A background job ignores Ctrl-C, nohup a hang-up, and their children inherit that."""
    before = {number: signal.signal(number, signal.default_int_handler) for number in (signal.SIGINT, signal.SIGHUP)}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@ENDS
def test_a_command(tmp_path, stop):
    values = ",".join(str(k / 2000) for k in range(100, 1900 if stop else 500))
    command = ["-m", "refprice_xl", "sweep", write_csv(tmp_path / "t.csv", sample()), "--vary", f"mu={values}"]
    assert_none_are_left([sys.executable, *command], stop and signal.Signals[stop])


@ENDS
def test_a_program(stop):
    program = PROGRAM.format(count=500 if stop else 12)
    assert_none_are_left([sys.executable, "-c", program], stop and signal.Signals[stop])
