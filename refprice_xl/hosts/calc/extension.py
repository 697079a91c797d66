"""The extension as an .oxt file, and the Basic module that gives Calc the formulas."""

import io
import json
import zipfile
from importlib.metadata import version
from pathlib import Path

from .. import portable
from ..addin_files import ADDIN, source
from .basic_files import library_files

IDENTIFIER = "org.refprice.calc"
MODULE = "RefpriceXL"
_AT_THE_TOP = (
    "META-INF/manifest.xml",
    "Addons.xcu",
    "refprice.components",
    "refprice_launch.py",
    "refprice_service.py",
)
_PACKAGED = sorted(path.name for path in (ADDIN / "calc").glob("calc_*.py"))


def basic_module() -> str:
    return source("calc/Refprice.bas") + "\n" + source("calc/Formulas.bas")


def build(python: str) -> bytes:
    """The interpreter is written in, so that no document can choose it."""
    files = {name: source(f"calc/{name}") for name in _AT_THE_TOP}
    files |= library_files("RefpriceLink", "Link", source("calc/Link.bas"))
    files["description.xml"] = source("calc/description.xml").replace("{version}", version("refprice-xl"))
    package = "pythonpath/refprice_calc"
    files |= {f"{package}/{name}": source(f"calc/{name}") for name in _PACKAGED}
    files |= {
        f"{package}/portable/{path.name}": path.read_text(encoding="utf-8")
        for path in sorted(Path(portable.__path__[0]).glob("*.py"))
    }
    files[f"{package}/__init__.py"] = ""
    files[f"{package}/installed.json"] = json.dumps({"python": python, "module": MODULE, "basic": basic_module()})
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            if name.endswith(".py"):
                text = text.replace("from refprice_xl.hosts.portable", "from refprice_calc.portable")
                text = text.replace("from calc_", "from refprice_calc.calc_")
            archive.writestr(name, text)
    return output.getvalue()
