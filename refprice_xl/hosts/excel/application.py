"""Reaching the running Excel, without the harm that xlwings does on its way out."""

import atexit
import ctypes
import sys
from typing import Any

import xlwings as xw

_ESCAPE, _DOWN = 0x1B, 0x8000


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


def escape_is_held(app: Any) -> bool:
    """With this Excel in front. Excel may discard a click that comes during a call to Python, but not a key's state."""
    if sys.platform != "win32":
        return False
    user32, owner = ctypes.windll.user32, ctypes.c_ulong()
    if not user32.GetAsyncKeyState(_ESCAPE) & _DOWN:
        return False
    user32.GetWindowThreadProcessId(user32.GetForegroundWindow(), ctypes.byref(owner))
    return bool(owner.value == app.pid)
