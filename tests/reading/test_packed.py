"""Tables as warehouses export them: Parquet, gzip and zip."""

import gzip
import zipfile
from decimal import Decimal

import pandas as pd
import pytest

import refprice_xl as rp
from refprice_xl.reading.formats import text_files

CLAIMS = pd.DataFrame(
    {
        "claim_id": [1, 1, 2, 3, 4],
        "provider_id": ["007", "007", "007", "008", "008"],
        "allowed_amount": [Decimal(text) for text in ("100.10", "200.20", "99.70", "50.00", "70.00")],
        "paid_date": pd.Timestamp("2026-01-01"),
        "quality": [4, 4, 4, 2, 2],
    },
    index=[5, 3, 8, 1, 0],
)


@pytest.mark.parametrize("name", ["claims.parquet", "claims.csv.gz", "claims.zip"])
def test_each_form_gives_the_same_table(tmp_path, name):
    path = tmp_path / name
    CLAIMS.to_parquet(path) if "parquet" in name else CLAIMS.to_csv(path, index=False)
    table = rp.evaluate(path, [True, False], aggregate=True).providers
    assert table["provider_id"].tolist() == ["007", "008"]
    assert table[["price", "volume"]].to_numpy().ravel().tolist() == pytest.approx([200, 2, 60, 2])
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(rp.InputError, match=f"{name} is damaged"):
        rp.solve(path, aggregate=True)


def test_a_bad_cell_in_parquet_is_named(tmp_path):
    CLAIMS.assign(quality=[4, 4, 4, 2, 9]).to_parquet(tmp_path / "c.parquet")
    with pytest.raises(rp.InputError, match='row 6, column "quality"'):
        rp.solve(tmp_path / "c.parquet", aggregate=True)


def test_a_zip_of_several_files_is_not_guessed_at(tmp_path):
    with zipfile.ZipFile(tmp_path / "two.zip", "w") as archive:
        for name in ("a.csv", "b.csv"):
            archive.writestr(name, CLAIMS.to_csv())
    with pytest.raises(rp.InputError, match=r'several files: "a.csv" and "b.csv"'):
        rp.solve(tmp_path / "two.zip")


def test_the_size_limit_is_on_the_unpacked_table(tmp_path, monkeypatch):
    monkeypatch.setattr(text_files, "MAX_BYTES", 100_000)
    (tmp_path / "big.gz").write_bytes(gzip.compress(b"price,volume,quality\n" + b"1,1,1\n" * 20_000))
    with pytest.raises(rp.InputError, match="is larger than"):
        rp.solve(tmp_path / "big.gz")
