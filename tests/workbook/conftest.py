import pytest

from ..stand_ins.calc import Calc, quick_profile, require_calc
from ..stand_ins.iron import Iron


@pytest.fixture(scope="session")
def bare_calc(tmp_path_factory):
    require_calc()
    office = Calc(quick_profile(tmp_path_factory.mktemp("no add-in")), inside=True)
    yield office
    office.close()


@pytest.fixture(params=[pytest.param("calc", marks=pytest.mark.slow), "iron"])
def engine(request):
    return request.getfixturevalue("bare_calc") if request.param == "calc" else Iron()
