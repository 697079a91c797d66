import shutil

import pytest

from refprice_xl.analysis.solve import solve_table
from refprice_xl.inputs.settings import Settings
from refprice_xl.reading.scenarios import BASE, Scenarios
from refprice_xl.reading.sources import open_source
from refprice_xl.workbook.build import ScenarioBook
from refprice_xl.workbook.templates.new import inputs_of, source_of

from ..stand_ins.calc import Calc, quick_profile, require_calc
from ..stand_ins.session import TABLE, Session, user_in
from ..support.helpers import refprice, write_csv


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    require_calc()
    folder = quick_profile(tmp_path_factory.mktemp("calc") / "new prófile")
    done = refprice("addin", "install", "--host", "calc", "--profile", folder)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="package")
def calc(profile):
    office = Calc(profile, inside=True)
    yield office
    office.close()
    (profile / ".lock").unlink(missing_ok=True)


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    source, settings = open_source(write_csv(folder / "t.csv", TABLE)), Settings().updated({"mu": "5%", "alpha": "5%"})
    answer = solve_table(source.read(settings), settings)
    # Compare comes with a second scenario, and stays when that one is gone.
    inputs, results = inputs_of(source, Scenarios({BASE: settings})), {BASE: answer, "Gone since": answer}
    (folder / "today.xlsx").write_bytes(ScenarioBook(*inputs, results, source_of(source)).as_bytes())
    return folder / "today.xlsx"


@pytest.fixture(params=["calc", "excel"])
def host(request):
    return user_in(request, request.param)


@pytest.fixture
def user(request):
    """In memory, unless the test is marked with `run_in`."""
    return user_in(request, getattr(request, "param", "memory"))


@pytest.fixture
def book(user, solved, tmp_path):
    user.open(shutil.copy(solved, tmp_path / "book.xlsx"))
    return Session(user, tmp_path)
