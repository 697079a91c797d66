import pytest

from ..stand_ins.calc import Calc, require_calc
from ..support.helpers import refprice


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    require_calc()
    folder = tmp_path_factory.mktemp("calc") / "new prófile"
    done = refprice("addin", "install", "--host", "calc", "--profile", folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def calc(profile):
    office = Calc(profile)
    yield office
    office.close()
    (profile / ".lock").unlink(missing_ok=True)
