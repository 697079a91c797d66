"""A mark by which we know a workbook that we wrote and that nobody has changed since."""

import hashlib
import io
import zipfile
import zlib
from pathlib import Path

# The seal is a digest of the workbook's parts. It is written over this text, among the file's properties.
UNSEALED = "seal " + "0" * 32
_PROPERTIES = "docProps/core.xml"


def _seal(archive: zipfile.ZipFile) -> bytes:
    parts = sorted((part.filename, part.CRC, part.file_size) for part in archive.infolist())
    digest = hashlib.sha256(repr([part for part in parts if part[0] != _PROPERTIES]).encode())
    return f"seal {digest.hexdigest()[:32]}".encode()


def sealed(workbook: bytes) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(workbook)) as old, zipfile.ZipFile(output, "w") as new:
        for part in old.infolist():
            content = old.read(part)
            if part.filename == _PROPERTIES:
                content = content.replace(UNSEALED.encode(), _seal(old))
            # A copy, as writing would change the entry that the seal is made from.
            new.writestr(zipfile.ZipInfo(part.filename, part.date_time), content, zipfile.ZIP_DEFLATED)
    return output.getvalue()


def is_untouched(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive, archive.open(_PROPERTIES) as properties:
            return _seal(archive) in properties.read(1 << 16)
    except (KeyError, RuntimeError, ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        return False
