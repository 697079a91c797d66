"""Which tests are slow, and which pairs of a spreadsheet and a format are tried."""

import os
import re
import zlib
from collections import defaultdict
from pathlib import Path

import pytest

# Each test of these starts a spreadsheet, Wine or the command, or makes a large file.
SLOW = (
    "analysis/test_semaphores.py",
    "analysis/test_travel.py",
    "cli/",
    "hosts/",
    "reading/test_limits.py",
    "release/",
    "windows/",
    "workbook/test_distance_formulas.py",
    "workbook/test_program_formulas.py",
    "workbook/test_what_if.py",
)


def _stood_for(items):
    """Of a test's cases that differ only in host and format, one runs. Every third such test runs in format 1 too.

    Of the cases that IronCalc calculates, half run in Calc too.
    """
    cases = defaultdict(list)
    for item in (item for item in items if hasattr(item, "callspec")):
        if item.callspec.params.get("engine") == "calc" and zlib.crc32(item.name.encode()) % 2:
            yield item
        if "host" in item.callspec.params:
            others = re.sub(r"calc|excel|format 1|today's format|-", "", item.callspec.id)
            cases[f"{item.originalname}[{others}]"].append(item)
    for name, own in cases.items():
        turn = zlib.crc32(name.encode())
        older = [item for item in own if item.callspec.params.get("book") == 1]
        newer = [item for item in own if item not in older] or older
        kept = [newer[turn % len(newer)], *(older[:1] if turn % 3 == 0 else [])]
        yield from (item for item in own if item not in kept)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if item.path.relative_to(Path(__file__).parent).as_posix().startswith(SLOW):
            item.add_marker(pytest.mark.slow)
    if not os.environ.get("REFPRICE_THOROUGH"):
        left_out = {*_stood_for(items), *(item for item in items if item.get_closest_marker("thorough"))}
        config.hook.pytest_deselected(items=list(left_out))
        items[:] = [item for item in items if item not in left_out]
