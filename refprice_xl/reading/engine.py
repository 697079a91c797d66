"""DuckDB, set up so that it reaches no network and leaves no claim on disk."""

from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import duckdb

_SEALED: dict[str, str | bool | int | float | list[str]] = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    # With no folder to spill to, it holds everything in memory.
    "temp_directory": "",
}


def _database(*readable: Path) -> "duckdb.DuckDBPyConnection":
    # Loaded only when needed, so that a table of providers does not wait for it.
    import duckdb

    connection = duckdb.connect(config=_SEALED)
    if readable:
        connection.execute("SET allowed_paths = ?", [list(map(str, readable))])
    return connection.execute("SET enable_external_access = false")


# Starting a database takes longer than reading a small extract. What a connection registers is its own.
_without_files = cache(_database)


def connect(*readable: Path) -> "duckdb.DuckDBPyConnection":
    """It can open no file but these."""
    connection = _database(*readable) if readable else _without_files().cursor()
    return connection.execute("SET enable_progress_bar = false")
