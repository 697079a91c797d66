"""What a file holds once any gzip or zip around it is taken off. Nothing is unpacked to disk."""

import gzip
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, cast

from ...basics.errors import Unusable

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_WORKBOOK_PARTS = {"[content_types].xml", "mimetype", "xl/workbook.xml"}


def start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(8)


@dataclass(frozen=True)
class Content:
    """A file, or with `member` one of those in a zip. `size` is what it takes up on disk."""

    path: Path
    size: int
    member: str = ""

    @property
    def name(self) -> str:
        return f"{self.path.name}/{self.member}" if self.member else self.path.name

    @contextmanager
    def open(self, over: IO[bytes] | None = None) -> Iterator[IO[bytes]]:
        """The unpacked bytes. `over` is the file on disk, from a caller that watches how much of it is read."""
        try:
            with over or self.path.open("rb") as file, self._inside(file) as inner:
                packed = inner.read(len(GZIP)) == GZIP
                inner.seek(0)
                yield cast(IO[bytes], gzip.GzipFile(fileobj=inner)) if packed else inner
        except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, lzma.LZMAError):
            raise Unusable("is damaged or cut short. Download or export it again.", self.name) from None

    def _inside(self, file: IO[bytes]) -> IO[bytes]:
        try:
            return zipfile.ZipFile(file).open(self.member) if self.member else file
        # Windows packs large files with Deflate64, which zipfile lacks. A password is a RuntimeError too.
        except RuntimeError:
            raise Unusable("has a password, or is packed in an unusual way. Unzip it first.", self.name) from None


def contents(path: Path) -> list[Content]:
    """A zipped workbook is one content, and so is a zip too damaged to list."""
    whole = [Content(path, path.stat().st_size)]
    if not start_of(path).startswith(ZIP) or not zipfile.is_zipfile(path):
        return whole
    try:
        with zipfile.ZipFile(path) as archive:
            members = [one for one in archive.infolist() if not one.is_dir()]
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return whole
    if _WORKBOOK_PARTS & {one.filename.casefold() for one in members}:
        return whole
    shown = [one for one in members if not any(map(is_hidden, PurePosixPath(one.filename).parts))]
    return [Content(path, one.compress_size, one.filename) for one in shown] or whole


def is_hidden(name: str) -> bool:
    """What an operating system or Office leaves beside the user's files."""
    return name.startswith((".", "~$")) or name.casefold() in ("__macosx", "thumbs.db", "desktop.ini")
