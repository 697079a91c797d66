import shutil

import pytest

from refprice_xl.analysis.solve import solve_table
from refprice_xl.inputs.settings import Settings
from refprice_xl.reading.scenarios import BASE, FORMAT, Scenarios
from refprice_xl.reading.sources import open_source
from refprice_xl.workbook.build import ScenarioBook
from refprice_xl.workbook.templates.new import inputs_of, source_of

from ..stand_ins.calc import Calc, require_calc
from ..stand_ins.excel_user import ExcelUser
from ..stand_ins.session import TABLE, Session
from ..support.helpers import ROOT, refprice, write_csv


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


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("solved")
    source, settings = open_source(write_csv(folder / "t.csv", TABLE)), Settings().updated({"mu": "5%", "alpha": "5%"})
    answer = solve_table(source.read(settings), settings)
    # Compare comes with a second scenario, and stays when that one is gone.
    inputs, results = inputs_of(source, Scenarios({BASE: settings})), {BASE: answer, "Gone since": answer}
    (folder / "today.xlsx").write_bytes(ScenarioBook(*inputs, results, source_of(source)).as_bytes())
    return {1: ROOT / "tests/formats/1.xlsx", FORMAT: folder / "today.xlsx"}


@pytest.fixture(params=["calc", "excel"])
def host(request):
    return request.getfixturevalue("calc") if request.param == "calc" else ExcelUser()


@pytest.fixture(params=[1, FORMAT], ids=["format 1", "today's format"])
def book(request, host, solved, tmp_path):
    host.open(shutil.copy(solved[request.param], tmp_path / "book.xlsx"))
    return Session(host, tmp_path)
