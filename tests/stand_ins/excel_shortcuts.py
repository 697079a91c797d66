"""Quicker ways to the same answers in pyOpenVBA's model of Excel, which is slow on workbooks as large as ours."""

from dataclasses import replace
from functools import cache
from itertools import product
from types import SimpleNamespace

from pyopenvba import _a1
from pyopenvba.apps.excel import _calc, _controls, _editing, _engine_book, _styles
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.apps.excel._dimensions import SheetDimensions
from pyopenvba.apps.excel._engine_book import EngineBook
from pyopenvba.apps.excel._model import Names, Range
from pyopenvba.formula._calc import nodes
from pyopenvba.formula._calc.values import Empty
from pyopenvba.interpreter import EMPTY, VBAArray

_REFERENCES = (nodes.CellReference, nodes.AreaReference, nodes.AxisReference, nodes.NameReference)


def _once_per_object(function):
    """A cache for frozen objects whose own hash is slow. Each is kept alive, so that its id is not used again."""
    known = {}

    def cached(frozen):
        if id(frozen) not in known:
            known[id(frozen)] = frozen, function(frozen)
        return known[id(frozen)][1]

    return cached


@_once_per_object
def _references(formula):
    return {repr(node): node for node in nodes.walk(formula) if isinstance(node, _REFERENCES)}


def _build(calculator, build=Calculator.build):
    """The model works out what every formula reads after each change to a name. No name or sheet changes meanwhile."""
    if calculator._built:
        return
    engine = calculator.engine_book
    # What a reference to a table reads depends on the formula's own cell.
    engine.blocks_read = None if engine.table_names() else {}
    try:
        build(calculator)
    finally:
        engine.blocks_read = None


def _precedents(engine, formula, sheet, row, column, names=frozenset(), find=EngineBook.precedents):
    """During a build, each distinct reference or name is followed only once."""
    if (known := getattr(engine, "blocks_read", None)) is None:
        return find(engine, formula, sheet, row, column, names)
    found = []
    for spelling, reference in _references(formula).items():
        if (key := (spelling, sheet, names)) not in known:
            known[key] = find(engine, reference, sheet, row, column, names)
        found += known[key]
    return found


def _tell_controls(sheet, row, column, value, tell=_controls.cell_changed):
    if any(shape.control for owner in sheet.book.sheets_ for shape in owner.shapes_):
        tell(sheet, row, column, value)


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


def _read(engine, formula, read=EngineBook.read, parsed={}):  # noqa: B006
    """The model parses a formula or a name each time that it meets it."""
    if (key := (formula, *engine.table_names())) not in parsed:
        parsed[key] = read(engine, formula)
    return parsed[key]


def _defined_name(engine, name, sheet, find=EngineBook.defined_name):
    """The model goes through every name for each that it looks up. This shows it only those that could be meant."""
    entries, known = engine.book.names_.entries, vars(engine.book).setdefault("names by spelling", [None, {}])
    if known[0] != (spellings := [entry.name for entry in entries]):
        known[:] = spellings, {}
        for place, spelling in enumerate(spellings):
            known[1].setdefault(spelling.rpartition("!")[2].casefold(), []).append(place)
    few = SimpleNamespace(entries=[entries[place] for place in known[1].get(name.casefold(), ())])
    return find(SimpleNamespace(book=SimpleNamespace(names_=few), read=engine.read), name, sheet)


def _calculate_all(calculator, calculate=Calculator.calculate_all):
    """In automatic mode the model works out a cell when it is read, so the others can wait."""
    if not calculator.automatic:
        calculate(calculator)


def _cells(engine, area, find=EngineBook.cells):
    """The model goes through every cell of the sheet for each range that a formula reads."""
    sheet, rows, columns = engine._sheet(area.sheet), range(area.top, area.bottom + 1), range(area.left, area.right + 1)
    if sheet.array_formulas or len(rows) * len(columns) > len(sheet.cells_):
        return find(engine, area)
    found = [(*spot, engine.cell(area.sheet, *spot)) for spot in product(rows, columns) if spot in sheet.cells_]
    return (one for one in found if not isinstance(one[2], Empty))


def _bounded(cells, cut=Range.bounded):
    """The model cuts a range off where the sheet's cells end, and looks at them all to find where that is."""
    return cells.first if cells.first.rows * cells.first.columns < 100_000 else cut(cells)


def _rebuild(calculator, rebuild=Calculator.rebuild):
    rebuild(calculator)
    calculator.is_all_stale = True


def _unless_all_stale(note):
    """Until it is built again, the model has nothing to learn from a change: every formula must be worked out anew."""

    def noted(calculator, *change):
        if calculator._built or not getattr(calculator, "is_all_stale", False):
            note(calculator, *change)

    return noted


def _value_of(calculator, sheet, row, column, force=False, find=Calculator.value_of):
    """In manual mode a cell shows what it holds. The model would first work out what every formula reads."""
    if force or calculator.automatic or calculator._depth:
        return find(calculator, sheet, row, column, force=force)
    cell = calculator._cell((sheet.lower(), row, column))
    return EMPTY if cell is None else cell.value


def _name(names, index, find=Names.Item):
    """The model sorts all the names before it looks one up by its spelling."""
    return names.vba_lookup(index, []) if isinstance(index, str) else find(names, index)


def _values(cells, *, raw, find=Range._values):
    """Most cells of a large range do not exist, and need not be asked for their values."""
    if cells.single or any(area.rows * area.columns > 1 for area in cells.sheet.array_formulas.values()):
        return find(cells, raw=raw)
    area, there = cells.bounded(), cells.sheet.cells_
    spots = product(range(area.left, area.right + 1), range(area.top, area.bottom + 1))
    items = [cells._read(row, column, raw=raw) if (row, column) in there else EMPTY for column, row in spots]
    return VBAArray([(1, area.rows), (1, area.columns)], items=items)


def take_shortcuts():
    Names._vba_members["item"] = replace(Names._vba_members["item"], getter=_name)
    Calculator.rebuild, Calculator.value_of, Range._values = _unless_all_stale(_rebuild), _value_of, _values
    Calculator.wrote, Calculator.remember = map(_unless_all_stale, (Calculator.wrote, Calculator.remember))
    Calculator.calculate_all, EngineBook.cells, Range.bounded = _calculate_all, _cells, _bounded
    # Rows that a font makes taller count as used, and the model measures them all after each entry.
    SheetDimensions.shaped_rows = lambda _: set()
    Calculator.build, Calculator._keep, Calculator._reading = _build, _keep, _reading
    EngineBook.read, EngineBook.defined_name, EngineBook.precedents = _read, _defined_name, _precedents
    _controls.cell_changed = _tell_controls
    _calc.volatile = _once_per_object(_calc.volatile)
    _styles.Style.__hash__ = _once_per_object(_styles.Style.__hash__)
    _a1.split_sheet = cache(_a1.split_sheet)
    _editing.tokenize = cache(_editing.tokenize)
    _engine_book._check_absolute = cache(_engine_book._check_absolute)
    nodes.function_key = cache(nodes.function_key)
