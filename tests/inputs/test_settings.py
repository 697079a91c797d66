import pytest

from refprice_xl import InputError
from refprice_xl.inputs.settings import SETTINGS, Settings


@pytest.mark.parametrize("name", ["max_dissatisfied", "Max dissatisfied", "MAX-DISSATISFIED", "mu", "μ"])
@pytest.mark.parametrize("value", [0.0118, "0.0118", "1.18%", " 1,18 % "])
def test_any_spelling_gives_the_same_setting(name, value):
    assert Settings().updated({name: value}) == Settings(max_dissatisfied=0.0118)


def test_an_unknown_name_suggests_the_nearest():
    with pytest.raises(InputError, match='Did you mean "max_dissatisfied"'):
        Settings().updated({"max disatisfied": 0.1})


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("model", "M3"),
        ("max_dissatisfied", 2),
        ("quality_uplift", -0.1),
        ("reference_price", "P101"),
        ("reference_price", 0),
        ("reference_price", "0%"),
        ("time_limit", -1),
        ("gap", float("nan")),
        ("copay", True),
        ("min_exempt", 1.5),
        ("where", "CA"),
    ],
)
def test_a_value_out_of_range_is_named(name, value):
    with pytest.raises(InputError, match=f"{name}.*{value}.*Enter"):
        Settings().updated({name: value})


def test_every_default_survives_being_shown_and_read():
    shown = {name: setting.kind.show(setting.default) for name, setting in SETTINGS.items() if setting.default}
    assert Settings().updated(shown) == Settings()
