"""A workbook whose parts are well-formed XML, whatever text was put in it."""

import io
import re
from collections.abc import Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.packager import Packager
from xlsxwriter.utility import xl_range
from xlsxwriter.worksheet import CellFormulaTuple, Worksheet

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Python holds a byte that it could not decode, as in a file's name, as half of a surrogate pair.
_NOT_A_CHARACTER = re.compile("[\ud800-\udfff]")


def _escaped(xml: str) -> str:
    """As the format spells such characters in a cell. XlsxWriter does so in some places only."""
    if xml.replace("\n", "").isprintable():
        return xml
    return _NOT_IN_XML.sub(lambda found: f"_x{ord(found[0]):04X}_", _NOT_A_CHARACTER.sub("\ufffd", xml))


class _KeepingPackager(Packager):  # type: ignore[misc]
    """Keeps the parts from XlsxWriter, which would compress them before they are sealed."""

    def _create_package(self) -> list[Any]:
        for part, name, is_binary in super()._create_package():
            self.workbook.parts[name] = part.getvalue() if is_binary else _escaped(part.getvalue()).encode()
        return []


class _Element(str):
    """A formula as the XML that it is written in."""


class _Worksheet(Worksheet):  # type: ignore[misc]
    _shared_formulas = 0

    def write_classic_formula(self, row: int, column: int, formula: str, look: Any, value: object) -> None:
        """For a formula with only Excel 2007's functions. `write_formula` spends its time looking for later ones."""
        if not self._check_dimensions(row, column):
            self.table[row][column] = CellFormulaTuple(formula.removeprefix("="), look, value)

    def write_shared_formula(self, top: int, column: int, formula: str, values: Sequence[object]) -> None:
        """Fill a classic formula down, and store it once, as Excel does. Excel refuses one that names a sheet."""
        assert "!" not in formula
        bottom, number = top + len(values) - 1, self._shared_formulas
        self._shared_formulas += 1
        self._check_dimensions(top, column)
        self._check_dimensions(bottom, column)
        text, cells = self._escape_data(formula.removeprefix("=")), xl_range(top, column, bottom, column)
        first = _Element(f'<f t="shared" ref="{cells}" si="{number}">{text}</f>')
        below = _Element(f'<f t="shared" si="{number}"/>')
        for row, value in enumerate(values, top):
            self.table[row][column] = CellFormulaTuple(first if row == top else below, None, value)

    def _xml_formula_element(self, formula: str, result: object, attributes: Sequence[tuple[str, object]]) -> None:
        element = formula if isinstance(formula, _Element) else f"<f>{self._escape_data(formula)}</f>"
        # They are an address, a style's number and a type, so none needs escaping.
        said = "".join([f' {name}="{value}"' for name, value in attributes])
        self.fh.write(f"<c{said}>{element}<v>{self._escape_data(result)}</v></c>")


class Book(xlsxwriter.Workbook):  # type: ignore[misc]
    """Once it is closed, `parts` holds what goes into the file."""

    worksheet_class = _Worksheet

    def __init__(self) -> None:
        self.parts: dict[str, bytes] = {}
        super().__init__(io.BytesIO(), {"in_memory": True})

    def _get_packager(self) -> Packager:
        return _KeepingPackager()
