"""What Link.bas runs in the system's Python: starts the server, or tells Basic why it cannot."""

import sys
from pathlib import Path

_NO_UNO = "LibreOffice has no Python support. On Debian and Ubuntu, install python3-uno"


def main(note: Path) -> None:
    sys.path.append(str(Path(__file__).with_name("pythonpath")))
    try:
        from calc_server import serve

        serve(note)
    # Left unsaid, any failure would cost each formula a long wait.
    except Exception as error:
        lacks_uno = isinstance(error, ImportError) and error.name == "uno"
        reason = _NO_UNO if lacks_uno else ascii(error)
        note.write_text(f"{reason}\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
