"""The made-up providers."""

import pytest

from ..support.helpers import sample


def test_the_sample_follows_the_paper():
    table = sample(20_000, 7)
    shares = table["quality"].value_counts(normalize=True).sort_index()
    assert shares.tolist() == pytest.approx([0.2, 0.7 / 3, 0.7 / 3, 0.7 / 3, 0.1], abs=0.01)
    assert (table["volume"].min(), table["volume"].max()) == (10, 100)
    assert table["price"].quantile(2 / 3) == pytest.approx(30_000, rel=0.01)
