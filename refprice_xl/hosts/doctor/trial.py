"""The solve that the doctor tries through each link, and how a link fails."""

import json
from collections.abc import Callable

from ...basics.errors import RefpriceError

# With a cap of 30, the rules allow one network: exempt the third provider. The dear two cut to 32 and 34.
TRIAL_TABLE: list[list[object]] = [["price", "volume", "quality"], [29, 50, 2], [10, 100, 1], [35, 100, 5], [40, 20, 1]]
TRIAL_PAIRS: list[object] = ["reference price", 30, "quality uplift", 1, "price sensitivity", 0, "exemption appeal", 0]
# For cell A1, with the table below it.
TRIAL_FORMULA = f'=RP_METRIC("objective",A2:C{len(TRIAL_TABLE) + 1},{",".join(map(json.dumps, TRIAL_PAIRS))})'
TRIAL_COST = 29 * 50 + 10 * 100 + 32 * 100 + 30 * 20
REINSTALL = "Install refprice-xl again in this Python."
Step = tuple[str, Callable[[], str]]


class Broken(RefpriceError):
    """A link that does not work. The message says how to mend it."""


class NotInstalled(Broken):
    """A link that was never set up."""


def expect_trial_cost(value: object, cure: str) -> str:
    if not isinstance(value, int | float) or abs(value - TRIAL_COST) > 1e-6:
        raise Broken(f"A test solve gave {value!r}, not {TRIAL_COST}. {cure}")
    return "a test solve gave the right cost"
