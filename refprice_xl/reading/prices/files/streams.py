"""Each price file as a stream of UTF-8, read on a core of its own."""

import codecs
import io
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ....basics.errors import Unusable
from ...formats.packed import ZIP, Content, contents
from ...formats.text_files import likely_encodings
from ..wanted import Wanted
from .findings import FileFindings, Findings
from .json_files import read_json

# numpy, pyarrow and zlib let go of the GIL. Past four threads the rest holds it, and each adds to the memory.
_MOST_THREADS = 4
_MEGABYTE = 1_000_000


class _Metered(io.FileIO):
    """A file on disk that says how much of it has been read, and stops when the work is canceled."""

    def __init__(self, path: Path, reading: "_Reading") -> None:
        super().__init__(path)
        self.reading = reading

    def readinto(self, buffer: Any) -> int | None:
        if self.reading.cancelled:
            raise CancelledError
        count = super().readinto(buffer)
        self.reading.done += count or 0
        return count


class _Recoded(io.RawIOBase):
    """UTF-16 as UTF-8."""

    def __init__(self, stream: IO[bytes], encoding: str) -> None:
        self.text = io.TextIOWrapper(stream, encoding, "replace", newline="")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self.text.read(len(buffer) // 4).encode()
        buffer[: len(data)] = data
        return len(data)


class _Reading:
    def __init__(self, content: Content, wanted: Sequence[Wanted]) -> None:
        self.content, self.wanted = content, wanted
        self.done, self.cancelled = 0, False

    @contextmanager
    def _open(self) -> Iterator[IO[bytes]]:
        with self.content.open(io.BufferedReader(_Metered(self.content.path, self), 1 << 16)) as stream:
            encoding = likely_encodings(stream.peek(4096)[:4096], None)[0]  # type: ignore[attr-defined]
            yield stream if encoding.startswith("utf-8") else io.BufferedReader(_Recoded(stream, encoding))

    def _read(self, found: FileFindings) -> None:
        with self._open() as stream:
            start = stream.peek(4096).removeprefix(codecs.BOM_UTF8).lstrip()  # type: ignore[attr-defined]
            if start.startswith(ZIP):
                raise Unusable(
                    "is a workbook, a damaged zip, or a zip inside another. Give the CSV or JSON file itself."
                )
            if start.startswith(b"{"):
                read_json(stream, self._open, found)
            else:
                # pyarrow is slow to load, and every command imports this module.
                from .hospital_csv import read_hospital_csv

                read_hospital_csv(stream, found)

    def __call__(self) -> FileFindings:
        """Nothing is kept of a file that fails, as what it lacks could change the price."""
        try:
            self._read(found := FileFindings(self.content, list(map(Findings, self.wanted))))
        except Unusable as error:
            return FileFindings(self.content, [], failure=error.what)
        except OSError as error:
            return FileFindings(self.content, [], failure=f"cannot be read: {error.strerror or error}.")
        finally:
            self.done = self.content.size
        return found


def _contents(path: Path) -> list[Content]:
    try:
        return contents(path)
    except OSError:
        # Reading it fails too, and that is reported.
        return [Content(path, 0)]


def read_files(
    files: Sequence[Path], wanted: Sequence[Wanted], progress: Callable[[int, int], None]
) -> list[FileFindings]:
    """`progress` gets the megabytes read and their total. To cancel, raise from it."""
    readings = [_Reading(content, wanted) for path in files for content in _contents(path)]
    total = sum(one.content.size for one in readings)
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        tasks = {one: pool.submit(one) for one in sorted(readings, key=lambda one: -one.content.size)}
        try:
            while True:
                finished, unfinished = wait(tasks.values(), 0.2, FIRST_EXCEPTION)
                for task in finished:
                    task.result()
                done = sum(min(one.done, one.content.size) for one in readings)
                progress(-(-done // _MEGABYTE), -(-total // _MEGABYTE))
                if not unfinished:
                    return [tasks[one].result() for one in readings]
        finally:
            for one in readings:
                one.cancelled = True
