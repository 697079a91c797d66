"""A stand-in for Excel on Windows: our VBA and xlwings' real Windows code, around pyOpenVBA's model of Excel.

Only pywin32 and xlwings' DLL are stubs. A call that xlwings or the model of Excel lacks fails the test.
"""

import ctypes
import datetime
import re
import sys
import types
from unittest.mock import MagicMock, patch

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, NOTHING, VBAArray, VBAErrorValue, VBAObject, member, method

from refprice_xl.hosts.excel import addin

from .excel_sheets import Toolbar, supply, supply_setting, without_charts

RANGE_IID = "{00020846-0000-0000-C000-000000000046}"
ERROR_BASE, OMITTED, XLSX = -2146828288, -2147352572, 51


def to_python(value):
    """As pywin32 converts."""
    if isinstance(value, VBAArray):
        items = tuple(None if item is EMPTY else to_python(item) for item in value.items)
        if len(value.bounds) == 1:
            return items
        # VBA lays an array out column by column.
        low, high = value.bounds[0]
        return tuple(items[row :: high - low + 1] for row in range(high - low + 1))
    if isinstance(value, VBAErrorValue):
        return ERROR_BASE + value.number
    if value is MISSING:
        return OMITTED
    if value is EMPTY or value is NOTHING:
        return None
    if isinstance(value, VBAObject):
        return Com(value)
    return int(value) if isinstance(value, int) and not isinstance(value, bool) else value


def to_vba(value):
    while type(value).__name__ == "COMRetryObjectWrapper":
        value = value._inner
    if isinstance(value, Com):
        return value.inner
    if not isinstance(value, list | tuple):
        return EMPTY if value is None else value
    if value and isinstance(value[0], list | tuple):
        items = [to_vba(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    return VBAArray([(0, len(value) - 1)], items=list(map(to_vba, value)))


class ComError(Exception):
    hresult = -2147352567


class Com:
    """An object of the model, as pywin32 would present it."""

    def __init__(self, inner):
        vars(self)["inner"] = inner

    def _call(self, name, *arguments, **named):
        given = [MISSING if value is None else to_vba(value) for value in arguments]
        named = {key.lower(): to_vba(value) for key, value in named.items() if value is not None}
        try:
            return to_python(self.inner.vba_get(name, given, named))
        except VBARuntimeError as error:
            raise ComError(str(error)) from error

    def __getattr__(self, name):
        if name == "_oleobj_":
            iid = RANGE_IID if self.inner.vba_type_name == "Range" else ""
            return MagicMock(**{"GetTypeInfo.return_value.GetTypeAttr.return_value.iid": iid})
        spec = self.inner.vba_member(name)
        if spec is not None and (spec.kind == "method" or name in ("Range", "Item")):
            return types.MethodType(lambda _, *arguments, **named: self._call(name, *arguments, **named), self)
        return self._call(name)

    def __setattr__(self, name, value):
        self.inner.vba_set(name, to_vba(value), [], {}, by_ref=False)

    def __call__(self, *arguments):
        return self._call("Item", *arguments)

    def __iter__(self):
        return (self(number + 1) for number in range(self.Count))


def load_xlwings():
    """xlwings as it is on Windows."""
    import xlwings as xw

    if "xlwings.com_server" not in sys.modules:
        names = "pywintypes win32api win32con pythoncom win32gui win32process win32timezone win32event win32com"
        parts = "client server server.dispatcher server.policy server.util"
        for name in [*names.split(), *(f"win32com.{part}" for part in parts.split())]:
            sys.modules[name] = stub = MagicMock()
            if "." in name:
                setattr(sys.modules[name.rpartition(".")[0]], name.rpartition(".")[2], stub)
        sys.modules["xlwings._win32patch"] = MagicMock(CoClassBaseClass=Com)
        sys.modules["pywintypes"].configure_mock(
            IID=str, TimeType=datetime.datetime, com_error=ComError, error=ComError
        )
        client = {"Dispatch": lambda value: value, "CDispatch": Com, "DispatchBaseClass": Com}
        sys.modules["win32com.client"].configure_mock(**client)
        sys.modules["win32com.server.util"].unwrap.side_effect = TypeError
        sys.modules["win32process"].GetWindowThreadProcessId.return_value = (1, 1)
        sys.modules["pythoncom"].__file__ = ""
        with patch.multiple(ctypes, create=True, oledll=MagicMock(), windll=MagicMock(), PyDLL=MagicMock()):
            from xlwings import _xlwindows, com_server, udfs  # noqa: F401

        xw.engines.add(xw.main.Engine(impl=_xlwindows.engine))
        xw.engines.active = xw.engines["excel"]
        xw.func, xw.sub, xw.arg = udfs.xlfunc, udfs.xlsub, udfs.xlarg
    return xw


class Server(VBAObject):
    """What the DLL hands to VBA as XLPy."""

    def __init__(self):
        self.calls, self.fault, self.cancels = [], None, False
        self.alerts_in_events = set()

    @method
    def SeesAlerts(self, on):
        self.alerts_in_events.add(on)

    @member
    def ClicksCancel(self):
        return self.cancels

    @member
    def CancelButton(self):
        return Control("cancel")

    @method
    def CallUDF(self, module, name, arguments, workbook):
        self.calls.append((module, name, to_python(workbook).Name))
        if self.fault:
            raise self.fault
        result = sys.modules["xlwings.com_server"].XLPython().CallUDF(module, name, to_python(arguments), Com(workbook))
        return to_vba(result)


class Control(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self.tag = tag

    @member
    def Tag(self):
        return self.tag


GLUE = """
Public StandIn As Object
Public Sub UseServer(given)
    Set StandIn = given
End Sub
Public Sub DoEvents()
    StandIn.SeesAlerts Application.DisplayAlerts
    If StandIn.ClicksCancel Then RefpricePress StandIn.CancelButton
End Sub
Public Function XLPy()
    Set XLPy = StandIn
End Function
"""


class Excel:
    """With a `server` and the `modules` of a built add-in, no stub is loaded."""

    def __init__(self, server=None, modules=None):
        server or load_xlwings()
        self.model, self.server = ExcelApplication(), server or Server()
        self.model.add_workbook()
        for name, code in (modules or addin.modules(sys.executable)).items():
            # The interpreter cannot parse xlwings' own module. It is only the way to the server.
            self.model.add_module(GLUE if name == "xlwings" else code, name=name)
        self.model.run("UseServer", self.server)
        self.app = Com(self.model.application)
        self.files, self.described, self.status = [], {}, []
        self._supply(self.model.application, "Hwnd", lambda _: 1, "property")
        self._supply(self.model.application, "GetOpenFilename", lambda _, title: self.files.pop(0), names=("Title",))
        saving = ("InitialFileName", "Title")
        self._supply(self.model.application, "GetSaveAsFilename", lambda _, *__: self.files.pop(0), names=saving)
        self._supply(self.model.application, "Run", self._run)
        self.toolbar = Toolbar()
        self._supply(self.model.application, "CommandBars", lambda *_: self.toolbar, names=("Index",))
        supply_setting(type(self.model.application), "EnableCancelKey", 1)
        # xlwings passes all fifteen of Open's arguments, and the model takes only the path.
        self._supply(
            self.app.Workbooks.inner, "Open", lambda _, path, *__: without_charts(self.model.open_workbook(path))
        )
        self.links = []
        book = self.model.workbook
        self._supply(book, "LinkSources", lambda _, kind: to_vba(self.links or None), names=("Type",))
        self._supply(book, "ChangeLink", self._change_link, names=("Name", "NewName", "Type"))
        self._supply(book, "FileFormat", lambda _: XLSX, "property")
        saved = ("Filename", "FileFormat", "Password")
        self._supply(book, "SaveAs", lambda one, path, *_: type(one).SaveAs(one, path), names=saved)
        described = ("Macro", "Description", "Category", "ArgumentDescriptions")
        self._supply(self.model.application, "MacroOptions", self._describe, names=described)

    def _change_link(self, book, old, new, kind):
        self.links[self.links.index(old)] = new

    def _describe(self, application, macro, about, category, arguments):
        self.described[macro.partition("!")[2]] = (about, to_python(arguments))

    def _run(self, application, macro, *arguments):
        book, _, name = macro.partition("!")
        assert book == f"'{self.app.ThisWorkbook.Name}'"
        self.status += arguments if name == "RefpriceProgress" else []
        return self.model.interpreter.run(name, list(arguments))

    def _supply(self, target, *member, **options):
        supply(type(target), *member, **options)

    def press(self, label, *answers):
        """From the ribbon's XML, through its VBA. Returns what the dialogs said."""
        button = re.search(rf'tag="(\w+)" label="{label}".*?onAction="(\w+)"', addin.source("excel/ribbon.xml"), re.S)
        before = len(self.model.dialogs)
        self.model.answer_dialogs(*answers)
        self.model.run(button[2], Control(button[1]))
        return [dialog[1] for dialog in self.model.dialogs[before:]]

    def formula(self, name, *arguments):
        return to_python(self.model.interpreter.run(name, [to_vba(value) for value in arguments]))
