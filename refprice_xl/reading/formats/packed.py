"""What a file holds once any gzip or zip around it is taken off. Nothing is unpacked to disk."""

import gzip
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import IO, cast

from ...basics.errors import InputError, Unusable
from ...basics.in_words import quoted
from ...basics.input_guard import protect

GZIP, ZIP = b"\x1f\x8b", b"PK\x03\x04"
_WORKBOOK_PARTS = {"[content_types].xml", "mimetype", "xl/workbook.xml"}
# The packings that are not read, by their first bytes.
_OTHER_PACKINGS = {
    rb"7z\xbc\xaf\x27\x1c": "a 7-Zip archive (.7z)",
    rb"Rar!\x1a\x07": "a RAR archive (.rar)",
    rb".{257}ustar(\x00|  \x00)": "a tar archive (.tar)",
    rb"MSCF\x00{4}": "a cabinet archive (.cab)",
    rb"BZh[1-9]1AY&SY": "packed with bzip2 (.bz2)",
    rb"\xfd7zXZ\x00": "packed with xz (.xz)",
    rb"\x5d\x00\x00": "packed with LZMA (.lzma)",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard (.zst)",
    rb"\x04\x22\x4d\x18": "packed with LZ4 (.lz4)",
    rb"\x1f\x9d": "packed with compress (.Z)",
    re.escape(GZIP): "packed with gzip twice",
}
_SIGNATURE_BYTES = 265


@contextmanager
def readable(path: object) -> Iterator[None]:
    try:
        yield
    except FileNotFoundError:
        raise InputError(f"There is no file {quoted(path)}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{quoted(path)} cannot be read: {error.strerror}. Close it in other programs, or use a copy."
        ) from None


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
                stream = cast(IO[bytes], gzip.GzipFile(fileobj=inner)) if packed else inner
                self._refuse_other_packing(stream)
                yield stream
        except (EOFError, gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, lzma.LZMAError):
            raise Unusable("is damaged or cut short. Download or export it again.", self.name) from None

    def _refuse_other_packing(self, stream: IO[bytes]) -> None:
        start = stream.read(_SIGNATURE_BYTES)
        stream.seek(0)
        for signature, packing in _OTHER_PACKINGS.items():
            if re.match(signature, start, re.DOTALL):
                raise Unusable(f"is {packing}. Unpack it, and give what it holds.", self.name)

    def _inside(self, file: IO[bytes]) -> IO[bytes]:
        try:
            return zipfile.ZipFile(file).open(self.member) if self.member else file
        # Windows packs large files with Deflate64, which zipfile lacks. A password is a RuntimeError too.
        except RuntimeError:
            raise Unusable("has a password, or is packed in an unusual way. Unzip it first.", self.name) from None


def contents(path: Path) -> list[Content]:
    """Every input is opened through here. A zipped workbook is one content, and so is a zip too damaged to list."""
    protect(path)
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
