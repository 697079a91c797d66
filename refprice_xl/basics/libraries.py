"""The libraries that are slow to load. Each is loaded when it is first used, as many solves need none of them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["arrow_csv", "compute", "pa", "parquet", "pd"]


class _Deferred:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self._module), name)


if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa
    from pyarrow import compute, parquet
    from pyarrow import csv as arrow_csv
else:
    pd, pa, compute = _Deferred("pandas"), _Deferred("pyarrow"), _Deferred("pyarrow.compute")
    arrow_csv, parquet = _Deferred("pyarrow.csv"), _Deferred("pyarrow.parquet")
