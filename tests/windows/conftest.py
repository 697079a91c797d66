import json
import os

import pytest

from ..stand_ins.wine import Wine, require_wine


@pytest.fixture
def bare_wine(tmp_path_factory):
    """One prefix serves every worker of a run, a test at a time."""
    require_wine()
    import fcntl

    run = tmp_path_factory.getbasetemp()
    wine = Wine((run.parent if "PYTEST_XDIST_WORKER" in os.environ else run) / "wine")
    wine.folder.mkdir(exist_ok=True)
    with (wine.folder / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            wine.prepare()
            yield wine
        finally:
            wine.stop()


@pytest.fixture
def wine(bare_wine):
    """With the bundle installed, and the folder that it came from deleted."""
    if not bare_wine.addin.exists():
        bare_wine.install_afresh()
    return bare_wine


class Excel:
    """Each method is one of `caller.Caller`."""

    def __init__(self, wine):
        self.process = wine.start(*wine.module("tests.windows.caller"))

    def send(self, *request):
        print(json.dumps(request), file=self.process.stdin, flush=True)

    def reply(self):
        line = self.process.stdout.readline()
        try:
            return json.loads(line)
        except ValueError:
            self.process.stdin.close()
            pytest.fail(line + self.process.stdout.read())

    def __getattr__(self, name):
        return lambda *given: self.send(name, *given) or self.reply()


@pytest.fixture
def excel(wine):
    return Excel(wine)
