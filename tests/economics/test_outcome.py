"""What a given network costs."""

import numpy as np
import pytest

import refprice_xl as rp

from ..support.helpers import sample
from ..support.oracle import MODELS

every_model = pytest.mark.parametrize("model", MODELS)


@every_model
def test_savings_add_up_and_volume_is_kept(model):
    table = sample(40)
    s = rp.solve(table, model=model, plan_volume=500, members=100_000, copay=300, coinsurance=0.1)
    assert s.savings_from_price_cuts + s.savings_from_patients_moving + s.member_cost == pytest.approx(s.savings)
    assert s.providers["new_volume"].sum() == pytest.approx(500)
    assert s.baseline_cost == pytest.approx(np.average(0.9 * (table["price"] - 300), weights=table["volume"]) * 500)
    assert s.savings_pmpm == pytest.approx(s.savings / 1_200_000)


def test_a_gain_that_takes_every_capped_patient_leaves_none_behind():
    table = sample(9).assign(volume=[40, 40, 50, 80, 80, 40, 80, 100, 50])
    exempt = [k in (0, 1, 4, 5, 6) for k in range(9)]
    result = rp.evaluate(table, exempt, model="M1", volume_gain=1.0, plan_volume=8_115_569_805.324193)
    assert (result.providers["new_volume"] > 0).tolist() == exempt
