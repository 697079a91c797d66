"""Installing into a LibreOffice profile.

Calc finds a cell function only in the `Standard` Basic library, so one module goes there, beside the
user's own. `unopkg` refuses to run as root, so a macro asks the extension manager instead.
"""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from ...basics.errors import OutputError, RefpriceError
from ...basics.whole_files import write_whole
from ..addin_files import source
from ..wrappers import basic_text
from . import extension
from .basic_files import module_file

_SETUP_MODULE = "RefpriceXLSetup"


def find_soffice() -> str | None:
    usual = (
        Path(os.environ.get("PROGRAMFILES", "/"), "LibreOffice/program/soffice.com"),
        Path("/Applications/LibreOffice.app/Contents/MacOS/soffice"),
    )
    return shutil.which("soffice") or shutil.which("libreoffice") or next((str(p) for p in usual if p.exists()), None)


def profile_folder(given: str | None) -> Path:
    if given:
        return Path(url2pathname(urlparse(given).path) if given.startswith("file:") else given).expanduser().absolute()
    usual = {
        "win32": Path(os.environ.get("APPDATA", ""), "LibreOffice"),
        "darwin": Path.home() / "Library/Application Support/LibreOffice",
    }
    return (
        usual.get(sys.platform, Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "libreoffice")) / "4"
    )


def run_soffice(profile: Path, *arguments: str) -> None:
    soffice = find_soffice()
    if soffice is None:
        raise RefpriceError("LibreOffice was not found. Install it, or put soffice on the PATH.")
    command = [soffice, f"-env:UserInstallation={profile.as_uri()}", "--headless", "--norestore", *arguments]
    try:
        subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=300, check=False)
    except subprocess.TimeoutExpired:
        raise RefpriceError("LibreOffice did not answer in five minutes. Close it, and try again.") from None


def _standard(profile: Path) -> Path:
    return profile / "user/basic/Standard"


def module_path(profile: Path, name: str = extension.MODULE) -> Path:
    return _standard(profile) / f"{name}.xba"


def _set_module(profile: Path, name: str, code: str | None) -> None:
    """Add, replace or remove one module, and leave the library's others as they are."""
    index = _standard(profile) / "script.xlb"
    listing = re.sub(rf'\s*<library:element library:name="{name}"\s*/>', "", index.read_text(encoding="utf-8"))
    if code is not None:
        write_whole(module_path(profile, name), module_file(name, code).encode())
        listing = re.sub(r"(<library:library\b[^>]*?)/>", r"\1>\n</library:library>", listing)
        listing = listing.replace(
            "</library:library>", f' <library:element library:name="{name}"/>\n</library:library>'
        )
    write_whole(index, listing.encode())
    if code is None:
        module_path(profile, name).unlink(missing_ok=True)


def run_macro(profile: Path, name: str, values: Mapping[str, str]) -> None:
    """Run the Main of one of our Basic files, with each "{NAME}" in it filled in."""
    _refuse_if_running(profile)
    code = re.sub(r'"\{(\w+)\}"', lambda match: basic_text(values[match[1]]), source(f"calc/{name}"))
    _set_module(profile, _SETUP_MODULE, code)
    try:
        run_soffice(profile, f"macro:///Standard.{_SETUP_MODULE}.Main")
    finally:
        _set_module(profile, _SETUP_MODULE, None)


def _manage_extension(profile: Path, package: bytes | None) -> None:
    """Remove the extension if it is there, then add `package` if there is one."""
    with tempfile.TemporaryDirectory(prefix="refprice-") as folder:
        oxt, log = Path(folder, "refprice.oxt"), Path(folder, "log.txt")
        oxt.write_bytes(package or b"")
        values = {"PACKAGE": oxt.as_uri() if package else "", "LOG": log.as_uri(), "IDENTIFIER": extension.IDENTIFIER}
        run_macro(profile, "Setup.bas", values)
        outcome = log.read_text(errors="replace").strip() if log.exists() else "it did not run the setup"
    if outcome != "done":
        reason = outcome.rstrip(".")
        raise RefpriceError(f"LibreOffice could not change its extensions: {reason}. Close LibreOffice, and try again.")


def _refuse_if_running(profile: Path) -> None:
    # A running LibreOffice would write its own copy of the library back when it closes.
    lock = profile / ".lock"
    if lock.exists() and socket.gethostname().split(".")[0].lower() in lock.read_text(errors="replace").lower():
        raise OutputError(f"LibreOffice is open. Close it, and try again. If it is closed, delete {lock}.")


def install(profile: Path) -> str:
    _refuse_if_running(profile)
    if not (_standard(profile) / "script.xlb").exists():
        run_soffice(profile, "--terminate_after_init")
    if not (_standard(profile) / "script.xlb").exists():
        raise OutputError(f"LibreOffice could not make a profile in {profile}. Choose a folder that you can write to.")
    _manage_extension(profile, extension.build(sys.executable))
    _set_module(profile, extension.MODULE, extension.basic_module())
    # LibreOffice restarts once after a change to its extensions. Let that happen now, unseen.
    run_soffice(profile, "--terminate_after_init")
    return f'Installed for LibreOffice Calc in {profile}. Open Calc, and look for the "Reference pricing" menu.'


def uninstall(profile: Path) -> str:
    if not (_standard(profile) / "script.xlb").exists():
        return f"There is nothing to uninstall in {profile}."
    _manage_extension(profile, None)
    _set_module(profile, extension.MODULE, None)
    return f"Removed from LibreOffice Calc in {profile}. Your own macros and workbooks are as they were."
