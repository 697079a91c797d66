"""Reaching the running Excel, without the harm that xlwings does on its way out."""

import atexit
import sys
from typing import Any

import xlwings as xw


def disarm_cleanup() -> None:
    """At exit xlwings kills each Excel in which it sees no workbook, such as one in Protected View.

    On macOS it runs any macro called CleanUp, which may be the user's own.
    """
    if windows := sys.modules.get("xlwings._xlwindows"):
        windows.Apps.cleanup = staticmethod(lambda: None)
    if mac := sys.modules.get("xlwings._xlmac"):
        atexit.unregister(mac.cleanup)


def calling_app() -> Any:
    windows = sys.modules.get("xlwings._xlwindows")
    if windows is None:
        return xw.apps.active
    # The caller's own handle does not try again when Excel is busy.
    return xw.App(impl=windows.App(xl=windows.COMRetryObjectWrapper(xw.Book.caller().app.api)))
