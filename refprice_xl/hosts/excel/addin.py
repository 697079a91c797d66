"""Building and installing `refprice.xlam`."""

import ctypes
import io
import os
import re
import sys
import tempfile
import zipfile
from importlib.util import find_spec
from pathlib import Path

from ...basics.errors import RefpriceError
from ...basics.whole_files import write_whole
from ..addin_files import source
from ..wrappers import basic_text

FILE_NAME, SCRIPT_NAME = "refprice.xlam", "refprice.applescript"

# All that the add-in takes from xlwings' VBA: the way to its COM server. The rest lets a workbook's conf
# sheet, a file beside it, its folder or a .py sheet choose what runs, and puts its name on a command line.
_KEPT = ("XLPyLoadDLL", "XLPy", "ParentFolder")
_SERVER = "-E -P -m refprice_xl.hosts.excel.server $(CLSID)"
_RIBBON_LINK = (
    '<Relationship Id="rIdRibbon" Target="customUI/customUI.xml" '
    'Type="http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"/>'
)


def xlwings_module() -> str:
    """xlwings' license, declarations and the procedures that we keep, from the installed release."""
    spec = find_spec("xlwings")
    assert spec
    assert spec.origin
    text = Path(spec.origin).with_name("xlwings_custom_addin.bas").read_text(encoding="latin-1")
    head = re.match(r'.*?^Public Const PROJECT_NAME As String = "', text, re.S | re.M)
    kept = [re.search(rf"^(?:Private )?(Function|Sub) {name}\(.*?^End \1", text, re.S | re.M) for name in _KEPT]
    if not head or not all(kept):
        raise RefpriceError("This release of xlwings is not one that the add-in knows. Install refprice-xl again.")
    return "\n\n".join([f'{head[0]}refprice"', *(match[0] for match in kept if match)]) + "\n"


def _ansi_path(path: str) -> str:
    """xlwings' DLL takes paths in the system's code page. Windows has a short name for one that does not fit."""
    if sys.platform == "win32" and path.encode("mbcs", "replace").decode("mbcs") != path:
        short = ctypes.create_unicode_buffer(1024)
        ctypes.windll.kernel32.GetShortPathNameW(path, short, len(short))
        return short.value or path
    return path


def server_command(python: str) -> str:
    """As the add-in's XLPyCommand gives it."""
    return f'"{_ansi_path(python)}" {_SERVER}'


def modules(python: str) -> dict[str, str]:
    settings = source("excel/Config.bas").replace('"{PYTHON}"', basic_text(_ansi_path(python)))
    settings = settings.replace("{SERVER}", _SERVER)
    own = {f"Refprice{name}": source(f"excel/{name}.bas") for name in ("Calls", "Dialogs", "Formulas")}
    return {**own, "RefpriceConfig": settings, "xlwings": xlwings_module()}


def build(python: str) -> bytes:
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory(prefix="refprice-") as folder:
        path = Path(folder, FILE_NAME)
        with ExcelFile.create_new(path) as book:
            project = book.vba_project()
            for name, code in modules(python).items():
                project.add_module(name, code.replace("\n", "\r\n"))
            if "Module1" in project.module_names():
                project.delete_module("Module1")
            book.save()
        output = io.BytesIO()
        with zipfile.ZipFile(path) as plain, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
            for name in plain.namelist():
                content = plain.read(name)
                if name == "_rels/.rels":
                    content = content.replace(b"</Relationships>", f"{_RIBBON_LINK}</Relationships>".encode())
                archive.writestr(name, content)
            archive.writestr("customUI/customUI.xml", source("excel/ribbon.xml"))
    return output.getvalue()


def installed_files() -> list[Path]:
    """The add-in in the user's own startup folder, and on macOS the script that starts Python."""
    if sys.platform == "win32":
        return [Path(os.environ["APPDATA"], "Microsoft", "Excel", "XLSTART", FILE_NAME)]
    if sys.platform == "darwin":
        library = Path.home() / "Library"
        startup = library / "Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel"
        return [startup / FILE_NAME, library / "Application Scripts/com.microsoft.Excel" / SCRIPT_NAME]
    raise RefpriceError("Excel runs on Windows and macOS only. Here, use LibreOffice: --host calc")


def install() -> str:
    files = installed_files()
    for path in files:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, build(sys.executable) if path.name == FILE_NAME else source(f"excel/{SCRIPT_NAME}").encode())
    return f'Installed {files[0]}. Restart Excel, and look for the "Reference pricing" tab.'


def uninstall() -> str:
    present = [path for path in installed_files() if path.exists()]
    try:
        for path in present:
            path.unlink()
    except PermissionError:
        raise RefpriceError("Excel is using the add-in. Close Excel, and try again.") from None
    return f"Removed {present[0]}." if present else "The Excel add-in is not installed."
