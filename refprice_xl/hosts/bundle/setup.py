"""What Install.cmd and Uninstall.cmd run.

Each install has a folder of its own, and nothing points at it until it has passed a test solve. So a failure leaves the
earlier one as it was.
"""

import os
import secrets
import shutil
import subprocess
import sys
from pathlib import Path

from ...basics.errors import RefpriceError
from ..excel import addin

_COMMAND = "refprice = refprice_xl.cli:main"


def _home() -> Path:
    return Path(os.environ["LOCALAPPDATA"], "Programs", "refprice-xl")


def _run(python: Path, *arguments: str) -> int:
    sys.stdout.flush()
    return subprocess.run([str(python), "-m", *arguments], stdin=subprocess.DEVNULL, check=False).returncode


def _make_command(python: Path) -> None:
    """A program, as a batch file would take the > in --where Year>=2024 for its own."""
    from distlib.scripts import ScriptMaker

    maker = ScriptMaker(None, str(_home() / "bin"))
    maker.clobber, maker.variants, maker.executable = True, {""}, f'"{python}"'
    maker.make(_COMMAND)


def _switch_to(new: Path) -> None:
    """The add-in names its Python, and is replaced whole or not at all."""
    if _run(new / "python.exe", "refprice_xl.hosts.doctor.examine"):
        raise RefpriceError("The new version does not work on this computer.")
    if _run(new / "python.exe", "refprice_xl", "addin", "install", "--host", "excel"):
        raise RefpriceError("The add-in could not be installed.")


def _remove_others(new: Path) -> None:
    for old in set(_home().glob("python-*")) - {new}:
        try:
            # Windows refuses this while a program runs from the folder, which is then left whole for the next time.
            (old / "python.exe").unlink(missing_ok=True)
        except OSError:
            continue
        shutil.rmtree(old, ignore_errors=True)


def install() -> int:
    from .registry import register  # type: ignore[attr-defined, unused-ignore]

    bundle, home = Path(sys.executable).parents[1], _home()
    new, first = home / f"python-{secrets.token_hex(3)}", not home.exists()
    print(f"Copying to {home} ...")
    try:
        # The plain contents, without the mark that Windows puts on what was downloaded.
        shutil.copytree(bundle / "python", new, copy_function=shutil.copyfile)
        _switch_to(new)
    except BaseException:
        shutil.rmtree(home if first else new, ignore_errors=True)
        print("Nothing was installed. Any earlier version works as before.")
        raise
    _make_command(new / "python.exe")
    # The first bundles spelled it the second way.
    for folder in ("Licenses", "Licences"):
        shutil.rmtree(home / folder, ignore_errors=True)
    shutil.copytree(bundle / "Licenses", home / "Licenses", copy_function=shutil.copyfile, dirs_exist_ok=True)
    shutil.copyfile(bundle / "Uninstall.cmd", home / "Uninstall.cmd")
    register(home / "bin", home / "Uninstall.cmd")
    _remove_others(new)
    print("Installed. You may delete the unpacked folder. A new terminal has the command refprice. The doctor says:")
    return _run(new / "python.exe", "refprice_xl", "doctor")


def uninstall() -> int:
    """Uninstall.cmd then deletes the folder, from which this runs."""
    from .registry import unregister  # type: ignore[attr-defined, unused-ignore]

    print(addin.uninstall())
    unregister(_home() / "bin")
    return 0


if __name__ == "__main__":
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        sys.exit({"install": install, "uninstall": uninstall}[sys.argv[1]]())
    except (RefpriceError, OSError) as error:
        sys.exit(str(error)[:1000])
