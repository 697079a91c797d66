"""CSV and its relatives: the encoding, the delimiter, and the rows."""

import codecs
import csv
import io
import re
from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import chain, repeat
from typing import Any

from ...basics.errors import InputError
from ...basics.in_words import quoted
from ..cells.grid import Grid
from .arrow_text import arrow_table
from .limits import MAX_COLUMNS, MAX_LINES, MAX_ROW_LENGTH, limited_rows, long_cell, long_row, too_many_lines, too_wide
from .packed import Content, readable

MAX_BYTES, MAX_CLAIMS_BYTES = 1_000_000_000, 50_000_000_000
DELIMITERS = ",;\t|"
# In characters. The start settles the encoding. Only the last line of a piece can be too long.
_START, _PIECE = 16_000_000, MAX_ROW_LENGTH
# The lines further down may be longer than those at the start, and so fewer.
_ESTIMATE_MARGIN = 1.5
# What "surrogateescape" makes of the bytes that are not valid, and what they are in Windows' encoding.
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_AS_WINDOWS = {chr(0xDC00 + byte): bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def likely_encodings(start: bytes, chosen: str | None) -> list[str]:
    """The encodings to try, likeliest first."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return [encoding]
    if chosen:
        return [chosen]
    if start.count(0) > len(start) // 4:
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8", "cp1252", "latin-1"]


def utf8_or_windows(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeError:
        return data.decode("cp1252", "replace")


@dataclass(frozen=True)
class _Text:
    """If the encoding was `guessed` from the start of the file, `notes` may grow as the rest is read."""

    content: Content
    encoding: str
    guessed: bool
    notes: list[str] = field(default_factory=list)

    def grid(self, delimiter: str) -> Grid:
        name, read = self.content.name, partial(_rows, self, delimiter)
        rows, bulk = partial(limited_rows, name, read), partial(read, in_bulk=True)
        return Grid(name, rows, delimiter=delimiter, notes=self.notes, bulk=bulk)

    def note(self, encoding: str) -> None:
        said = f'{self.content.name} is not UTF-8, and was read as {encoding}. If names look wrong, set "Encoding".'
        self.notes[:] = self.notes or [said]

    def pieces(self, most: int) -> Generator[str, None, None]:
        """Whole lines, many at a time, up to `most` characters in all."""
        name, size = self.content.name, 0
        with readable(self.content.path.name), self.content.open() as stream:
            file = io.TextIOWrapper(stream, self.encoding, "surrogateescape" if self.guessed else "strict", "")
            try:
                while piece := file.read(_PIECE) + file.readline(MAX_ROW_LENGTH + 1):
                    if (size := size + len(piece)) > most:
                        raise InputError(f"{name} is larger than {most / 1e9:g} GB. Export fewer rows or columns.")
                    if "\0" in piece.rstrip("\0"):
                        raise InputError(f"{name} is not a table. Save it as CSV or xlsx.")
                    # Encoding finds a stray byte many times sooner than a search does.
                    if not piece.isascii() and piece.encode(errors="ignore") != piece.encode(errors="replace"):
                        piece = _STRAY_BYTE.sub(lambda stray: _AS_WINDOWS[stray[0]], piece)
                        self.note("cp1252")
                    yield piece
            except UnicodeError:
                raise _not_valid(name, self.encoding) from None


def _not_valid(name: str, encoding: str) -> InputError:
    return InputError(f"{name} is not valid {encoding} text. Save it again as CSV UTF-8.")


def _unclosed_quote(where: str) -> InputError:
    return InputError(
        f"{where}: a quotation mark opens a cell that does not close. Remove the mark, or close the cell."
    )


def _oversized(where: str, lines: list[str], delimiter: str) -> InputError:
    """What is wrong with the row that starts these lines, and could not be read whole."""
    lines = io.StringIO("".join(lines)[:MAX_ROW_LENGTH], newline="").readlines()
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    try:
        return too_wide(where) if len(next(reader)) > MAX_COLUMNS else long_row(where)
    except csv.Error:
        swallowed = lines[1 : reader.line_num]
    if _swallowed_rows("".join(swallowed), delimiter, len(swallowed)):
        return _unclosed_quote(where.removesuffix(","))
    # Split by the wrong delimiter, a wide row is one long cell.
    if (
        not lines[0].startswith('"')
        and delimiter not in lines[0]
        and max(map(lines[0].count, DELIMITERS)) >= MAX_COLUMNS
    ):
        return too_wide(where)
    return long_cell(where)


def _rows(text: _Text, delimiter: str, in_bulk: bool = False) -> Iterator[Any]:
    """`in_bulk`, a piece that Arrow reads just as the csv module would comes as one table, in the place of its rows."""
    name, line, width = text.content.name, 0, 0
    # The lines that the csv module was given, of which the first is line `first` of the file.
    held: list[str] = []
    first = 0

    def lines_from(piece: str) -> Iterator[list[str]]:
        """Those of a piece, and of the next ones until a row ends where a piece does."""
        nonlocal held, first
        held, first = [], line
        while piece:
            held += (lines := io.StringIO(piece, newline="").readlines())
            if len(lines[-1]) > MAX_ROW_LENGTH:
                yield lines[:-1]
                raise csv.Error
            yield lines
            held, first = held[line - first :], line
            if sum(map(len, held)) > MAX_ROW_LENGTH:
                raise csv.Error
            piece = next(pieces, "") if held else ""

    with closing(text.pieces(MAX_CLAIMS_BYTES if in_bulk else MAX_BYTES)) as pieces:
        for piece in pieces:
            if in_bulk and width and (read := arrow_table(piece, delimiter, width)):
                table, height = read
                line += height
                yield table
                continue
            # Old DOS tools end a file with Ctrl-Z.
            lines = map(str.rstrip, chain.from_iterable(lines_from(piece)), repeat("\x1a\0"))
            reader, above = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), line
            try:
                for row in reader:
                    if len(row) > MAX_COLUMNS:
                        raise too_wide(f"{name}, line {line + 1},")
                    if above + reader.line_num > line + 1:
                        # A quote that never closes swallows the providers below it without any other sign.
                        if any(_swallowed_rows(cell, delimiter, len(row)) for cell in row):
                            raise _unclosed_quote(f"{name}, line {line + 1}")
                        if sum(map(len, row)) > MAX_ROW_LENGTH:
                            raise csv.Error
                    line, width = above + reader.line_num, len(row) or width
                    yield row
            except csv.Error:
                raise _oversized(f"{name}, line {line + 1},", held[line - first :], delimiter) from None


def _swallowed_rows(cell: str, delimiter: str, width: int) -> bool:
    lines = cell.splitlines()
    numbers = re.compile(rf"{re.escape(delimiter)}\W?\d")
    return len(lines) > 1 and cell.count(delimiter) >= max(width, 3) and len(numbers.findall(cell)) >= 3


def _start(content: Content, encoding: str) -> str:
    """The start of the text. By its share of the file, one that has far too many lines is refused."""
    with readable(content.path.name), content.path.open("rb") as file, content.open(file) as stream:
        start = (decoded := io.TextIOWrapper(stream, encoding)).read(_START)
        if decoded.read(1) and start.count("\n") * content.size / file.tell() > _ESTIMATE_MARGIN * MAX_LINES:
            raise too_many_lines(f"{content.name}, judging by its size,")
    return start


def text_grids(content: Content, chosen: str | None) -> list[Grid]:
    """The file as each likely delimiter would split it. The header decides between them."""
    with readable(content.path.name), content.open() as file:
        encodings = likely_encodings(file.read(4096), chosen)
    for encoding in encodings:
        try:
            start = _start(content, encoding)
            break
        except UnicodeError:
            continue
        except InputError:
            raise
        except (LookupError, ValueError):
            raise InputError(f'"Encoding" is {quoted(encoding)}, which is unknown. Try cp1252.') from None
    else:
        raise _not_valid(content.name, encodings[0])
    text = _Text(content, encoding, guessed=len(encodings) > 1)
    if encoding != encodings[0]:
        text.note(encoding)
    declared = re.fullmatch(r'"?sep=([^\w"\r\n])"?[,;\t]*\s*', start[:100].partition("\n")[0], re.IGNORECASE)
    return [text.grid(delimiter) for delimiter in (declared[1] if declared else DELIMITERS)]
