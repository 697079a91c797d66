"""The XML in which LibreOffice keeps Basic."""

from xml.sax.saxutils import escape

_MODULE = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE script:module PUBLIC "-//OpenOffice.org//DTD OfficeDocument 1.0//EN" "module.dtd">
<script:module xmlns:script="http://openoffice.org/2000/script"
 script:name="{}" script:language="StarBasic">{}</script:module>
"""
_INDEX = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE library:library PUBLIC "-//OpenOffice.org//DTD OfficeDocument 1.0//EN" "library.dtd">
<library:library xmlns:library="http://openoffice.org/2000/library"
 library:name="{}" library:readonly="true" library:passwordprotected="false">{}</library:library>
"""


def module_file(name: str, code: str) -> str:
    return _MODULE.format(name, escape(code))


def library_files(library: str, module: str, code: str) -> dict[str, str]:
    """A library of one module, by path. LibreOffice wants an index of dialogs even when there are none."""
    return {
        f"{library}/script.xlb": _INDEX.format(library, f'<library:element library:name="{module}"/>'),
        f"{library}/dialog.xlb": _INDEX.format(library, ""),
        f"{library}/{module}.xba": module_file(module, code),
    }
