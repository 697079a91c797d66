"""`refprice addin bundle`."""

import email
import io
import re
import tempfile
import zipfile
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution
from pathlib import Path, PurePosixPath

from ...basics.errors import InputError
from ...basics.in_words import quoted
from ..addin_files import ADDIN, source
from .wheels import fetch

Files = Iterator[tuple[str, bytes]]

PYTHON, LICENSES = "python", "Licenses"
_PACKAGES = f"{PYTHON}/Lib/site-packages"
# It makes the `refprice` command.
_FOR_SETUP = ["distlib>=0.3.8"]
_WANTED = 'Give the "Windows embeddable package (64-bit)" of Python {}, from python.org.'
_LICENSE = re.compile(
    r"(licen[cs]e|copying|notice|copyright|authors)[^/]*(?<!\.py)$|\.dist-info/licenses/", re.IGNORECASE
)
_LEFT_OUT = re.compile(
    # Never run, and some have paths too long for Windows.
    r"^(numpy|pandas|pyarrow|pyomo|scipy)/(.*/)?tests/|^pyarrow/(include|src)/"
    # Antivirus programs take xlwings' own add-ins for malware, and its other parts here need a paid license.
    r"|^xlwings/.*\.xl[as]m$|^xlwings/(pro/|xlwingslib)|^xlwingsjs/"
)
_COMPRESSION = 6
_AMD64 = b"PE\0\0\x64\x86"


def _versions(ours: Distribution) -> list[str]:
    """Those of Python for which every library has a wheel."""
    return [line.rpartition(" :: ")[2] for line in ours.metadata.get_all("Classifier", []) if "Python :: 3." in line]


def _embedded_python(path: Path, versions: list[str]) -> tuple[str, dict[str, bytes]]:
    """Its version, and its files by name."""
    wanted = _WANTED.format(f"{versions[0]} to {versions[-1]}")
    try:
        with zipfile.ZipFile(path) as archive:
            paths = [PurePosixPath(name) for name in archive.namelist() if not name.endswith("/")]
            home = next((one.parent for one in paths if one.name == "python.exe"), None)
            files = {one.name: archive.read(str(one)) for one in paths if one.parent == home}
    except (OSError, zipfile.BadZipFile):
        raise InputError(f"{quoted(path)} cannot be read as a zip file. {wanted}") from None
    minor = next((found[1] for name in files if (found := re.fullmatch(r"python3(\d+)\._pth", name))), None)
    if minor is None or _AMD64 not in files["python.exe"][:1024]:
        raise InputError(f"{quoted(path)} is not a Python that the bundle can use. {wanted}")
    if f"3.{minor}" not in versions:
        raise InputError(f"{quoted(path)} is Python 3.{minor}, which refprice-xl does not run on. {wanted}")
    # pywin32 sets itself up through a .pth file, which only `site` reads.
    files[f"python3{minor}._pth"] = f"python3{minor}.zip\r\n.\r\nLib\\site-packages\r\nimport site\r\n".encode()
    return f"3.{minor}", files


def _unpacked(wheel: Path) -> Files:
    """A wheel's data goes beside python.exe, where the add-in looks for xlwings' DLLs."""
    places = {"purelib": _PACKAGES, "platlib": _PACKAGES, "data": PYTHON}
    with zipfile.ZipFile(wheel) as archive:
        for name in archive.namelist():
            top, kind, rest = (*name.split("/", 2), "", "")[:3]
            if name.endswith("/") or _LEFT_OUT.search(name) or (top.endswith(".data") and kind not in places):
                continue
            yield f"{places[kind]}/{rest}" if top.endswith(".data") else f"{_PACKAGES}/{name}", archive.read(name)


def _ourselves(ours: Distribution) -> Files:
    package = Path(__file__).parents[2]
    for root, prefix in {package: "refprice_xl", ADDIN: "refprice_xl/addin"}.items():
        for path in sorted(root.rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                yield f"{_PACKAGES}/{prefix}/{path.relative_to(root).as_posix()}", path.read_bytes()
    about = f"Metadata-Version: 2.1\nName: {ours.name}\nVersion: {ours.version}\n"
    yield f"{_PACKAGES}/refprice_xl-{ours.version}.dist-info/METADATA", about.encode()


def _licenses(wheel: Path) -> tuple[str, dict[str, bytes]]:
    """A line for the list of contents, and the texts. A wheel that has none gives the terms that it states."""
    with zipfile.ZipFile(wheel) as archive:
        (metadata,) = (name for name in archive.namelist() if re.fullmatch(r"[^/]+\.dist-info/METADATA", name))
        about = email.message_from_string(archive.read(metadata).decode("utf-8"))
        named = [name for name in archive.namelist() if _LICENSE.search(name) and not name.endswith("/")]
        texts = {
            re.sub(r"^[^/]*\.dist-info/(licenses/)?", "", name)[-90:].replace("/", "_"): archive.read(name)
            for name in named
        }
    classifiers = [line.rpartition(" :: ")[2] for line in about.get_all("Classifier", []) if line.startswith("License")]
    terms = (
        about["License-Expression"] or ", ".join(classifiers) or (about["License"] or "see its folder").splitlines()[0]
    )
    texts = texts or {"METADATA.txt": about.as_string().encode()}
    return f"{about['Name']} {about['Version']}: {terms}", {
        f"{LICENSES}/{about['Name']}/{n}": t for n, t in texts.items()
    }


def _for_windows(text: str) -> bytes:
    return text.replace("\n", "\r\n").encode()


def build(python_zip: Path, constraint: Path | None) -> bytes:
    if constraint and not constraint.is_file():
        raise InputError(f"There is no file {quoted(constraint)}. Check its name and folder.")
    ours = distribution("refprice-xl")
    version, python = _embedded_python(python_zip, _versions(ours))
    files = {f"{PYTHON}/{name}": content for name, content in python.items()} | dict(_ourselves(ours))
    files[f"{LICENSES}/Python/LICENSE.txt"] = python["LICENSE.txt"]
    contents = [f"Python {version}: Python Software Foundation License"]
    # uv only makes the bundle, and is no part of it.
    needed = [one for one in ours.requires or () if not re.match(r"uv\b", one)]
    with tempfile.TemporaryDirectory(prefix="refprice-") as folder:
        for wheel in fetch([*needed, *_FOR_SETUP], version, constraint, Path(folder)):
            line, texts = _licenses(wheel)
            files |= dict(_unpacked(wheel)) | texts
            contents.append(line)
    files[f"{LICENSES}/Read me.txt"] = _for_windows(source("bundle/Licenses.txt") + "\n".join(contents) + "\n")
    files |= {name: _for_windows(source(f"bundle/{name}")) for name in ("Install.cmd", "Uninstall.cmd", "Read me.txt")}
    with zipfile.ZipFile(output := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=_COMPRESSION) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return output.getvalue()
