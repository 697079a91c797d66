"""xlwings' DLL, called as the add-in's VBA calls it, so that the way to Python can be tried without Excel."""

import ctypes
import sys
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ...basics.errors import RefpriceError

_DISPATCH, _TEXT = 9, 8


class _Variant(ctypes.Structure):
    _fields_ = (("kind", ctypes.c_ushort), ("unused", ctypes.c_ushort * 3), ("value", ctypes.c_void_p * 2))


def find_dll(python: str) -> Path | None:
    """Beside Python, or in a virtual environment one folder up."""
    name = f"xlwings{8 * ctypes.sizeof(ctypes.c_void_p)}-{version('xlwings')}.dll"
    return next((folder / name for folder in Path(python).parents[:2] if (folder / name).exists()), None)


def activate(dll: Path, command: str) -> Any:
    """The COM server that the command starts. It ends with this process."""
    if sys.platform != "win32":
        raise RefpriceError("This works only on Windows.")
    import pythoncom
    from win32com.client import dynamic

    result = _Variant()
    failed = ctypes.WinDLL(str(dll)).XLPyDLLActivateAuto(ctypes.byref(result), command.encode("mbcs"), 1)
    if failed or result.kind != _DISPATCH:
        raise RefpriceError(ctypes.wstring_at(result.value[0]).strip() if result.kind == _TEXT else "It gave no reason")
    return dynamic.Dispatch(pythoncom.ObjectFromAddress(result.value[0], pythoncom.IID_IDispatch))
