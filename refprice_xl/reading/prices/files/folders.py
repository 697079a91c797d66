"""The files and folders that the user points at, and a name for each file."""

import os
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path

from ....basics.errors import InputError
from ....basics.in_words import listed, quoted
from ....basics.input_guard import is_same_file, protect_folder
from ...formats.packed import is_hidden

MAX_FILES = 10_000


def files_in(paths: Sequence[Path], besides: Collection[Path] = ()) -> list[Path]:
    """Each file once. A folder gives all below it, but for hidden ones and those `besides`."""

    def is_wanted(path: Path) -> bool:
        return not is_hidden(path.name) and not any(is_same_file(path, other) for other in besides)

    found: dict[Path, Path] = {}
    for path in paths:
        if "\0" in str(path) or not (path.is_file() or path.is_dir()):
            raise InputError(f"There is no file or folder {quoted(path)}. Check its name.")
        if path.is_dir() and any(is_same_file(path, other) for other in besides):
            raise InputError(f"{quoted(path)} has the files to read. Give the cache a folder of its own.")
        if path.is_file():
            found.setdefault(path.resolve(), path)
        protect_folder(path, besides)
        for folder, folders, names in os.walk(path):
            folders[:] = sorted(name for name in folders if is_wanted(Path(folder, name)))
            for file in (Path(folder, name) for name in sorted(names)):
                if file.is_file() and is_wanted(file):
                    found.setdefault(file.resolve(), file)
            if len(found) > MAX_FILES:
                raise InputError(
                    f"{quoted(path)} holds over {MAX_FILES:,} files. Put the price files in a folder alone."
                )
    if not found:
        raise InputError(
            f"There is no file in {listed(map(quoted, paths)) or 'the list'}. Download the price files first."
        )
    return list(found.values())


def short_names(paths: Collection[Path]) -> dict[Path, str]:
    """Each file's own name, with as many of its folders as tell it from the others."""
    parts = {path: Path(os.path.abspath(path)).parts for path in paths}
    names: dict[Path, str] = {}
    for depth in range(1, max(map(len, parts.values()), default=0) + 1):
        uses = Counter(own[-depth:] for own in parts.values())
        for path, own in parts.items():
            if uses[own[-depth:]] == 1:
                names.setdefault(path, Path(*own[-depth:]).as_posix())
    return {path: names.get(path, str(path)) for path in paths}
