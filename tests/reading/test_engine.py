"""DuckDB opens only the files that it was given, and has nowhere to spill."""

import duckdb
import pandas as pd
import pytest

from refprice_xl.reading.engine import connect


def test_only_the_given_file_can_be_read(tmp_path):
    given, other = tmp_path / "given é.parquet", tmp_path / "other.parquet"
    for path in (given, other):
        pd.DataFrame({"a": [7]}).to_parquet(path)
    assert connect(given).execute("FROM read_parquet(?)", [str(given)]).fetchall() == [(7,)]
    for engine in (connect(), connect(given)):
        with pytest.raises(duckdb.PermissionException):
            engine.execute("FROM read_parquet(?)", [str(other)])


def test_nothing_is_downloaded_or_spilled():
    names = ("autoinstall_known_extensions", "autoload_known_extensions", "enable_external_access", "temp_directory")
    assert not any(connect().execute("SELECT current_setting(?)", [name]).fetchone()[0] for name in names)


def test_one_reading_cannot_see_the_lines_of_another():
    (first := connect()).register("lines", pd.DataFrame({"a": [7]}))
    with pytest.raises(duckdb.CatalogException):
        connect().execute("FROM lines")
    assert first.execute("FROM lines").fetchall() == [(7,)]
