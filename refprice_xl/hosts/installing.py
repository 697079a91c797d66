"""`refprice addin`."""

import sys
from pathlib import Path

from ..basics.errors import InputError
from ..basics.input_guard import guarding
from ..basics.whole_files import check_target, write_whole


def choose_host(host: str | None, profile: str | None, out: str | None = None) -> str:
    if host == "excel" and profile:
        raise InputError("--profile is a LibreOffice user installation. Leave it out for Excel.")
    by_file = {".xlam": "excel", ".oxt": "calc"}.get(Path(out or "").suffix.lower())
    return host or by_file or ("excel" if sys.platform in ("win32", "darwin") and not profile else "calc")


def bundle(python: str | None, constraint: str | None, out: str | None) -> str:
    from .bundle.build import build

    if not (python and out):
        raise InputError("bundle needs --python and --out: refprice addin bundle --python embed.zip --out refprice.zip")
    check_target(Path(out), [".zip"])
    with guarding(out, [python, constraint]):
        write_whole(Path(out), build(Path(python), Path(constraint) if constraint else None))
    return f'Wrote {out}. On Windows, unpack it and run Install.cmd. Read its "Licenses" before you pass it on.'


def manage(action: str, host: str | None, profile: str | None, out: str | None) -> str:
    """Do the action, and say what was done."""
    from .calc import extension, setup
    from .excel import addin

    for_excel = choose_host(host, profile, out) == "excel"
    if (action == "build") != bool(out):
        raise InputError(
            "--out FILE goes with build, and build needs it: refprice addin build --host calc --out refprice.oxt"
        )
    if out:
        check_target(Path(out), [".xlam" if for_excel else ".oxt"])
        write_whole(Path(out), (addin if for_excel else extension).build(sys.executable))
        return f"Wrote {out}. It runs this computer's Python, so build it again on any other."
    if for_excel:
        return addin.install() if action == "install" else addin.uninstall()
    folder = setup.profile_folder(profile)
    return setup.install(folder) if action == "install" else setup.uninstall(folder)
