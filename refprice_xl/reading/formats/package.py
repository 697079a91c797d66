"""What calamine does not tell about a zipped workbook: its true size, its error cells, its names."""

import html
import itertools
import posixpath
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree
from xml.parsers import expat

from ...basics.errors import InputError
from ...basics.in_words import quoted
from ..cells.grid import MAX_CELLS, UNCALCULATED, CellError, Merge, column_index
from .limits import MAX_CELL_LENGTH, MAX_COLUMNS, MAX_TEXT, long_cell, too_much_text, too_wide

MAX_UNPACKED = 250_000_000

_CELL = re.compile(rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']([A-Za-z]{1,7})(\d{1,12})["'][^<>]*(?<!/)>""")
_ERROR = re.compile(rb"""<(?:\w+:)?c(\s[^<>]*?\bt=["']e["'][^<>]*)(?<!/)>.{0,9000}?<(?:\w+:)?v>([^<]*)<""", re.S)
# A formula that a library wrote and no spreadsheet has calculated. One that gives "" is marked as text.
_NO_VALUE = re.compile(
    rb"""<(?:\w+:)?c(\s(?:(?!t=["']str)[^<>])*)>\s*<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>)\s*"""
    rb"""(?:<(?:\w+:)?v\s*(?:/>|></(?:\w+:)?v>)\s*)?</(?:\w+:)?c>"""
)
_PLACE = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")
_ANY_CELL, _VALUE = re.compile(rb"<(?:\w+:)?c[\s/>]"), re.compile(rb"<(?:\w+:)?(?:v|is)[\s>]")
_SHARED = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>\s*(\d+)""")
_STRING_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si\s*/>")
_SHEET = re.compile(r"xl/worksheets/sheet\d+\.xml")
_CHUNK = 1 << 22
_SMALLEST_CELL = len('<c t="s"><v>0</v></c>')


def _local(tag: str) -> str:
    return re.split("[}:]", tag)[-1]


def _text_in(xml: bytes) -> str:
    return html.unescape(re.sub(rb"<[^<>]*>?", b"", xml).decode(errors="replace"))


def _holds_a_long_cell(xml: bytes) -> bool:
    values = (
        piece[found.start() :]
        for piece in xml.split(b"c>")
        if len(piece) > MAX_CELL_LENGTH and (found := _VALUE.search(piece))
    )
    return any(len(_text_in(value)) > MAX_CELL_LENGTH for value in values)


class Package:
    """An xlsx, xlsm or ods file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.parts: dict[str, str] = {}
        self.names: dict[str, str] = {}
        self.ods_errors: dict[str, dict[tuple[int, int], CellError]] = {}
        self.ods_merges: dict[str, list[Merge]] = {}
        self.shared_lengths: list[int] = []
        with zipfile.ZipFile(path) as archive:
            self.sizes = {part.filename: part.file_size for part in archive.infolist()}
            self.opened = {name for name in self.sizes if not _SHEET.fullmatch(name)}
            self._check_size()
            self.is_ods = "content.xml" in self.sizes and "xl/workbook.xml" not in self.sizes
            if "xl/workbook.xml" in self.sizes:
                self._read_xlsx_index(archive)
                self._measure_shared_strings(archive)
            elif self.is_ods:
                self._read_ods(archive)

    def _check_size(self) -> None:
        """A sheet counts once it is read, so a large one of no interest does no harm."""
        if sum(self.sizes.get(name, 0) for name in self.opened) > MAX_UNPACKED:
            raise InputError(
                f"{self.path.name} unpacks to more than {MAX_UNPACKED // 10**6} MB. Save the table alone as CSV."
            )

    def _where(self, sheet: str) -> str:
        return f"{self.path.name}: sheet {quoted(sheet)}"

    def _check_extent(self, sheet: str, rows: int, columns: int) -> None:
        if columns > MAX_COLUMNS:
            raise too_wide(self._where(sheet))
        # calamine holds a sheet as one block, so a stray far cell would take all the memory.
        if rows * columns > MAX_CELLS:
            raise InputError(
                f"{self._where(sheet)} spans {rows:,} rows by {columns:,} columns, more than "
                f"{MAX_CELLS:,} cells. Delete stray cells far from the table, or save the table as CSV."
            )

    def _read_xlsx_index(self, archive: zipfile.ZipFile) -> None:
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
        for element in ElementTree.fromstring(archive.read("xl/workbook.xml")).iter():
            about = {_local(key): value for key, value in element.attrib.items()}
            if _local(element.tag) == "sheet":
                self.parts[about["name"]] = posixpath.normpath(targets[about["id"]])
            elif _local(element.tag) == "definedName":
                self.names[about["name"].upper()] = element.text or ""

    def _measure_shared_strings(self, archive: zipfile.ZipFile) -> None:
        """calamine loads them all at once, and then copies one for each cell that has it."""
        for name in archive.namelist():
            if name.casefold().endswith("sharedstrings.xml"):
                with archive.open(name) as part:
                    rest = b""
                    while chunk := part.read(_CHUNK):
                        *strings, rest = pieces = _STRING_END.split(rest + chunk)
                        self.shared_lengths += (len(one.rpartition(b"<si>")[2]) for one in strings)
                        for piece in pieces:
                            if len(piece) > MAX_CELL_LENGTH and len(_text_in(piece).strip()) > MAX_CELL_LENGTH:
                                raise long_cell(self.path.name)
                        rest = rest[-_CHUNK:]

    def _read_ods(self, archive: zipfile.ZipFile) -> None:
        sheet, row, column, height, width, filled_rows = "", 0, 0, 1, 0, 0
        length = copies = text = 0

        def count(characters: int) -> None:
            nonlocal length, text
            length, text = length + characters, text + characters * copies
            if length > MAX_CELL_LENGTH:
                raise long_cell(f"{self._where(sheet)}, row {row - height + 1},")
            if text > MAX_TEXT:
                raise too_much_text(self.path.name)

        def start(tag: str, about: dict[str, str]) -> None:
            nonlocal sheet, row, column, height, width, filled_rows, length, copies
            if tag in ("table:table-cell", "table:covered-table-cell"):
                column += (across := int(about.get("table:number-columns-repeated", 1)))
                # A sheet may end in a million blank rows, with white space between the tags.
                length, copies = 0, across * height if "office:value-type" in about else 0
                if "office:string-value" in about:
                    count(len(about["office:string-value"]))
                if "table:number-rows-spanned" in about:
                    top, left = row - height, column - across
                    down, right = (int(about.get(f"table:number-{way}-spanned", 1)) for way in ("rows", "columns"))
                    self.ods_merges.setdefault(sheet, []).append(Merge(top, left, top + down - 1, left + right - 1))
                if "office:value-type" in about:
                    width, filled_rows = max(width, column), row
                    self._check_extent(sheet, filled_rows, width)
                    if any(key.endswith(":value-type") and value == "error" for key, value in about.items()):
                        places = itertools.product(range(row - height, row), range(column - across, column))
                        self.ods_errors.setdefault(sheet, {}).update(dict.fromkeys(places, CellError("#ERROR")))
            elif tag == "text:s":
                count(int(about.get("text:c", 1)))
            elif tag == "table:table-row":
                height = int(about.get("table:number-rows-repeated", 1))
                row, column, length, copies = row + height, 0, 0, 0
            elif tag == "table:table":
                sheet, row, width = about.get("table:name", ""), 0, 0
            elif tag in ("table:named-expression", "table:named-range"):
                refers = about.get("table:expression") or about.get("table:cell-range-address", "")
                self.names[about["table:name"].upper()] = refers.removeprefix("of:")

        parser = expat.ParserCreate()
        parser.StartElementHandler = start
        parser.CharacterDataHandler = lambda data: count(len(data))
        with archive.open("content.xml") as content:
            parser.ParseFile(content)

    def _chunks(self, sheet: str) -> Iterator[bytes]:
        """A sheet's XML in pieces that end between cells."""
        with zipfile.ZipFile(self.path) as archive, archive.open(self.parts[sheet]) as part:
            rest = b""
            while chunk := part.read(_CHUNK):
                if _holds_a_long_cell(rest + chunk):
                    raise long_cell(self._where(sheet))
                whole, end, rest = (rest + chunk).rpartition(b"c>")
                yield whole + end
                rest = rest[-_CHUNK:]

    def _may_hold_too_much_text(self, sheet: str) -> bool:
        most_cells = self.sizes.get(self.parts.get(sheet, ""), 0) // _SMALLEST_CELL
        return most_cells * max(self.shared_lengths, default=0) > MAX_TEXT

    def inspect(self, sheet: str) -> dict[tuple[int, int], CellError]:
        """Refuse a sheet that is too large. Return its error cells, which calamine reads as blank."""
        self.opened.add(self.parts.get(sheet, ""))
        self._check_size()
        errors = self.ods_errors.get(sheet, {})
        rows = columns = text = 0
        lengths = self.shared_lengths if self._may_hold_too_much_text(sheet) else []
        for chunk in self._chunks(sheet) if sheet in self.parts else ():
            if cells := _CELL.findall(chunk):
                letters, numbers = zip(*cells, strict=True)
                columns = max(columns, *(column_index(text.decode().upper()) + 1 for text in set(letters)))
                rows = max(rows, *map(int, set(numbers)))
                self._check_extent(sheet, rows, columns)
            # A cell need not say where it is.
            if any(
                len(row) > MAX_COLUMNS and len(_ANY_CELL.findall(row)) > MAX_COLUMNS for row in chunk.split(b"row>")
            ):
                raise too_wide(self._where(sheet))
            text += sum(lengths[k] for k in map(int, _SHARED.findall(chunk) if lengths else ()))
            if text > MAX_TEXT:
                raise too_much_text(self._where(sheet))
            found = _ERROR.findall(chunk) if b't="e"' in chunk else []
            if b"f>" in chunk:
                found += [(attributes, UNCALCULATED.encode()) for attributes in _NO_VALUE.findall(chunk)]
            for attributes, error in found:
                if place := _PLACE.search(attributes):
                    errors[int(place[2]) - 1, column_index(place[1].decode())] = CellError(error.decode())
        return errors
