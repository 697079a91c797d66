"""A real LibreOffice Calc, started with a profile of its own."""

import contextlib
import functools
import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from refprice_xl.hosts.calc.setup import find_soffice

# A stuck Calc is killed after this long, so that a test fails and does not hang.
STUCK_SECONDS = 120

# Until a window has been opened in a profile, LibreOffice tests its graphics at every start, which takes a second.
_USED_BEFORE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/Product">
<prop oor:name="ooSetupLastVersion" oor:op="fuse"><value>999.0</value></prop>
</item>
</oor:items>
"""


def quick_profile(folder):
    """A profile that LibreOffice has yet to fill, but in which it starts as it does for someone who has used it."""
    (folder / "user").mkdir(parents=True)
    (folder / "user/registrymodifications.xcu").write_text(_USED_BEFORE)
    return folder


@functools.cache
def uno_python():
    for python in ("/usr/bin/python3", sys.executable):
        if (
            Path(python).exists()
            and not subprocess.run([python, "-E", "-c", "import uno"], capture_output=True).returncode
        ):
            return python
    return None


def require_calc():
    if not (find_soffice() and uno_python()):
        stop = pytest.fail if os.environ.get("REFPRICE_REQUIRE_CALC") else pytest.skip
        stop("LibreOffice Calc with python3-uno is not installed")


def desktop_environment():
    """As from the desktop's menu, with no Python chosen. The first release's extension works only in this."""
    kept = {name: value for name, value in os.environ.items() if name not in ("PYTHONHOME", "PYTHONPATH")}
    return {**kept, "PATH": os.defpath}


class Calc:
    """Each method is one of `calc_driver.Driver`."""

    def __init__(self, profile, flags=("--headless",), environment=None, inside=False):
        """With the driver `inside`, Calc has loaded Python, so that cannot be what is tested."""
        driver = [uno_python(), "-E", str(Path(__file__).with_name("calc_driver.py")), "inside" if inside else "apart"]
        self.process = subprocess.Popen(
            [*driver, find_soffice(), str(profile), *flags],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=environment or desktop_environment(),
            start_new_session=True,
        )

    def __getattr__(self, method):
        def call(*arguments, **options):
            watchdog = threading.Timer(STUCK_SECONDS, self.close)
            watchdog.start()
            try:
                print(json.dumps([method, arguments, options], default=str), file=self.process.stdin, flush=True)
                reply = json.loads(self.process.stdout.readline() or '{"error": "Calc stopped"}')
            finally:
                watchdog.cancel()
            assert "error" not in reply, reply["error"]
            return reply["result"]

        return call

    def close(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
