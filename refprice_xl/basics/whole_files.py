"""Files are written whole or not at all."""

import contextlib
import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from .errors import InputError, OutputError
from .in_words import listed, quoted


def check_target(path: Path, suffixes: Iterable[str], inputs: Iterable[str | None] = ()) -> None:
    """Refuse a path that cannot or must not be written, before any work is done."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{quoted(path)} must end in {listed(suffixes, 'or')}. Change the name.")
    if not os.path.isdir(path.parent) or (os.path.exists(path) and not os.path.isfile(path)):
        raise InputError(f"{quoted(path)} is not a file in an existing folder. Choose another place.")
    for source in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(source) and path.samefile(source):
            raise InputError(
                f"{quoted(path)} is an input, and inputs are never replaced. Give the result another name."
            )


def write_whole(path: Path, content: bytes) -> None:
    """Write beside the target, then put the finished file in its place."""
    target = Path(os.path.realpath(path))
    # Only Windows stops a program from replacing an open file. Elsewhere the lock file is the sign.
    locks = [target.with_name(name) for name in (f"~${target.name}", f".~lock.{target.name}#")]
    if os.path.exists(target) and (lock := next(filter(os.path.exists, locks), None)):
        raise OutputError(f"{quoted(path)} is open in a spreadsheet. Close it, or if it is closed, delete {lock.name}.")
    partial = target.with_name(f".refprice-{secrets.token_hex(6)}.part")
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(13, "It is read-only")
        with partial.open("xb") as file:
            if target.exists():
                partial.chmod(target.stat().st_mode)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(partial, target)
    except OSError as error:
        cure = "Close it in Excel" if isinstance(error, PermissionError) else "Free some space"
        raise OutputError(
            f"{quoted(path)} could not be written: {error.strerror}. Nothing was changed. "
            f"{cure}, or choose another place."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()
