"""The doctor's report, which a user can send to anyone."""

import getpass
import os
import platform
import re
import sys
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path

_LIBRARIES = ("refprice-xl", "numpy", "pandas", "pyomo", "swiglpk", "xlwings", "pywin32")


def without_private_data(text: str, profile: str | None) -> str:
    """Only made-up data is ever tried, so what is left to hide is where things are, and whose they are."""
    places = {
        sys.prefix: "<Python>",
        tempfile.gettempdir(): "<temp>",
        os.getcwd(): "<here>",
        str(Path.home()): "<home>",
    }
    places |= {os.environ.get("APPDATA", ""): "<AppData>", profile or "": "<profile>"}
    places |= {os.path.abspath(profile): "<profile>"} if profile else {}
    for place in sorted((place for place in places if len(place) > 3), key=len, reverse=True):
        text = re.sub(re.escape(place), places[place], text, flags=re.IGNORECASE)
    # What is left of a path, up to the last part, which is ours or Office's.
    text = re.sub(r"(?<![\w>])(?:[A-Za-z]:|\\)?[\\/](?:[^\\/:\"\n]+(?<! )[\\/])+", "<folder>/", text)
    with suppress(OSError, KeyError, ImportError):
        text = re.sub(rf"\b{re.escape(getpass.getuser())}\b", "<user>", text)
    return text


def _versions() -> Iterable[str]:
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            yield f"{name} {version(name)}"


def report(lines: Iterable[str], profile: str | None) -> bytes:
    system = f"{platform.system()} {platform.release()} {platform.machine()}, Python {platform.python_version()}"
    heading = [f"refprice doctor, {date.today()}", system, ", ".join(_versions()), ""]
    return os.linesep.join([*heading, *(without_private_data(line, profile) for line in lines), ""]).encode()
