"""The cases of a claims extract, one by one. A review needs them, and a solve only their means."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Claims:
    """A value for each case. `procedure` is "" where the table has none, and `day` is an ordinal, or -1."""

    provider: NDArray[Any]
    procedure: NDArray[Any]
    price: NDArray[np.float64]
    day: NDArray[np.intp]
