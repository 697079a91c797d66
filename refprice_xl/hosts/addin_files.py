"""The add-in's source files, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).parent.parent
ADDIN = _PACKAGE / "addin" if (_PACKAGE / "addin").is_dir() else _PACKAGE.parent / "addin"


def source(name: str) -> str:
    return (ADDIN / name).read_text(encoding="utf-8")
