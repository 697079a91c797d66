"""What Excel does to sheets and pyOpenVBA's model refuses or leaves out. Charts and formats are not modelled here."""

import copy
import dataclasses
import re
from functools import cache
from types import SimpleNamespace
from unittest.mock import patch

from pyopenvba import _a1
from pyopenvba._a1 import quote_sheet
from pyopenvba.apps.excel import _editing, _engine_book, _sheet_copy
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.apps.excel._model import NameEntry, Range, Worksheet
from pyopenvba.interpreter import MISSING, NOTHING, VBAObject, member, method, setter
from pyopenvba.interpreter._objects import MemberSpec


def supply(kind, name, function, how="method", names=()):
    """Add a member of Excel's that the model lacks."""
    spec = MemberSpec(name=name, kind=how, getter=function, parameters=names, varargs=name in ("Run", "Open"))
    kind._vba_members[name.lower()] = spec


def without_charts(book):
    """The model will not insert a row into a sheet that has one."""
    for sheet in book.sheets_:
        sheet.shapes_.clear()
    return book


def _copy(sheet, before, after):
    """Within a workbook, the copy gets its own version of each name that points at the sheet."""
    with patch.multiple(sheet, validations=[], notes={}, part_name=""):
        _sheet_copy.copy_sheet(sheet, before, after)
    beside, step = (before, -1) if after is MISSING else (after, 1)
    book = beside.book
    made = book.sheets_[book.sheets_.index(beside) + step]
    made.notes = copy.deepcopy(sheet.notes)
    for entry in list(book.names_.entries) if book is sheet.book else ():
        moved = _sheet_copy.formula(entry.refers_to, sheet, made.name, False)
        if "!" not in entry.name and moved != entry.refers_to:
            book.names_.entries.append(NameEntry(f"{quote_sheet(made.name)}!{entry.name}", moved, book))


def _rewrite(book, change):
    for cell in (cell for sheet in book.sheets_ for cell in sheet.cells_.values() if cell.formula):
        cell.formula, cell.stale = change(cell.formula), True
    for entry in book.names_.entries:
        entry.name, entry.refers_to = change(entry.name), change(entry.refers_to)


def _rename(sheet, name):
    """Formulas and names follow."""
    _rewrite(sheet.book, lambda text: _sheet_copy.formula(text, sheet, name, False) if sheet.name in text else text)
    Worksheet._set_name(sheet, name)


def _delete(sheet):
    """The sheet's own names go with it, and whatever pointed at it points nowhere."""
    book, named = sheet.book, rf"(?<![\w ])'?{re.escape(sheet.name)}'?!"
    book.names_.entries[:] = [entry for entry in book.names_.entries if not re.match(named, entry.name)]
    _rewrite(book, lambda text: re.sub(rf"{named}[$\w:]+", "#REF!", text))
    return Worksheet.Delete(sheet)


def supply_setting(kind, name, default):
    """A property that keeps what it is given. `name + " history"` on the object has each value in turn."""

    def assign(one, value):
        vars(one).setdefault(f"{name} history", []).append(value)

    supply(kind, name, lambda one: vars(one).get(f"{name} history", [default])[-1], "property")
    kind._vba_members[name.lower()] = dataclasses.replace(kind._vba_members[name.lower()], setter=assign)


class Toolbar(VBAObject):
    """CommandBars, a bar and its first button, all in one."""

    enabled = True

    @method
    def Controls(self, Index):
        return self

    @member
    def Enabled(self):
        return self.enabled


class Condition(VBAObject):
    """FormatConditions, a rule and its Interior, all in one. It takes what it is given, and shows nothing."""

    @method
    def Add(self, Type, Formula1):
        return self

    @member
    def Interior(self):
        return self

    @member
    def Color(self): ...

    @member
    def NumberFormat(self): ...

    @setter("Color")
    def _set_color(self, value): ...

    @setter("NumberFormat")
    def _set_number_format(self, value): ...

    @method
    def SetFirstPriority(self): ...


def _keep(calculator, key, compiled, keep=Calculator._keep):
    keep(calculator, key, compiled)
    for area in calculator._blocks.get(key, ()):
        by_block = vars(calculator).setdefault(f"readers of {area.sheet.lower()}", {})
        by_block.setdefault((area.top, area.bottom, area.left, area.right), set()).add(key)


def _reading(calculator, sheet, row, column):
    """By distinct block. The model goes through every formula for each cell written, which takes most of a test."""
    blocks = vars(calculator).get(f"readers of {sheet}", {}).items()
    found = (keys for (top, bottom, left, right), keys in blocks if top <= row <= bottom and left <= column <= right)
    return {
        key for key in calculator._readers.get((sheet, row, column), set()).union(*found) if key in calculator.compiled
    }


def _read(engine, formula, read=_engine_book.EngineBook.read, parsed={}):  # noqa: B006
    """The model parses a formula or a name each time that it meets it."""
    if (key := (formula, *engine.table_names())) not in parsed:
        parsed[key] = read(engine, formula)
    return parsed[key]


def _defined_name(engine, name, sheet, find=_engine_book.EngineBook.defined_name):
    """The model goes through every name for each that it looks up. This shows it only those that could be meant."""
    entries, known = engine.book.names_.entries, vars(engine.book).setdefault("names by spelling", [None, {}])
    if known[0] != (spellings := [entry.name for entry in entries]):
        known[:] = spellings, {}
        for place, spelling in enumerate(spellings):
            known[1].setdefault(spelling.rpartition("!")[2].casefold(), []).append(place)
    few = SimpleNamespace(entries=[entries[place] for place in known[1].get(name.casefold(), ())])
    return find(SimpleNamespace(book=SimpleNamespace(names_=few), read=engine.read), name, sheet)


_engine_book.EngineBook.defined_name, _editing.tokenize = _defined_name, cache(_editing.tokenize)
Calculator._keep, Calculator._reading, _engine_book.EngineBook.read = _keep, _reading, _read
_a1.split_sheet, _engine_book._check_absolute = cache(_a1.split_sheet), cache(_engine_book._check_absolute)
supply(Worksheet, "Copy", _copy, names=("Before", "After"))
supply_setting(Worksheet, "EnableCalculation", True)
supply(Worksheet, "Delete", _delete)
supply(Worksheet, "CommentsThreaded", lambda _: NOTHING, "property")
Worksheet._vba_members["name"] = dataclasses.replace(Worksheet._vba_members["name"], setter=_rename)
supply(Range, "Insert", lambda cells, shift, _: Range.Insert(cells, shift, MISSING), names=("Shift", "CopyOrigin"))
supply(Range, "FormatConditions", lambda _: Condition(), "property")
Range._shifting_cells = lambda _: None
