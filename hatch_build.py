"""Stops an install on a Python for which the libraries have no wheels, before pip starts to compile them.

`requires-python` rules out versions, and has no way to name a platform.
"""

import sys
import sysconfig
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_WITH_UV = "uv tool install --python 3.14 ."
_ON_INTEL = "uv tool install --python cpython-3.14-windows-x86_64 ."


def refusal(platform: str, implementation: str, free_threaded: bool) -> str:
    if platform in ("win-arm64", "win32"):
        return f"refprice-xl needs the 64-bit Intel (x64) Python, which Windows on ARM runs too, so use: {_ON_INTEL}"
    if implementation != "cpython" or free_threaded:
        return f"refprice-xl needs the usual Python of python.org, not PyPy or a free-threaded one, so use: {_WITH_UV}"
    return ""


class Hook(BuildHookInterface):  # type: ignore[misc]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        free_threaded = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))
        if said := refusal(sysconfig.get_platform(), sys.implementation.name, free_threaded):
            sys.exit(said)
