"""`refprice`. Solving happens in a worker, so that Ctrl-C acts at once and a crash still gets a message."""

import base64
import contextlib
import io
import os
import signal
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..basics.errors import InputError, RefpriceError
from ..basics.in_words import listed, quoted
from ..basics.names import PUBLISHED_FILES
from ..basics.whole_files import check_folder, check_target, write_folder, write_whole
from ..hosts.portable.client import Failure, Worker
from ..inputs.settings import Settings
from .grammar import SUFFIXES, parse
from .reply import BAD_INPUT, OTHER_FAILURE


class _ProgressLine:
    """One line that updates in a terminal, and a line every few seconds in a log."""

    def __init__(self) -> None:
        self.shown, self.due, self.live = "", time.monotonic() + 2, sys.stderr.isatty()

    def __call__(self, text: str) -> bool:
        if text != self.shown and time.monotonic() > self.due:
            print(
                f"\r{text:{len(self.shown)}}" if self.live else text,
                end="" if self.live else "\n",
                file=sys.stderr,
                flush=True,
            )
            self.shown, self.due = text, time.monotonic() + (0 if self.live else 3)
        return False

    def clear(self) -> None:
        if self.live and self.shown:
            print("\r" + " " * len(self.shown) + "\r", end="", file=sys.stderr)


def _compute(arguments: dict[str, Any]) -> int:
    Settings().updated(arguments["settings"])
    out, is_new = arguments["out"] and Path(arguments["out"]), arguments["command"] == "new"
    if arguments["command"] == "publish":
        check_folder(Path(out), PUBLISHED_FILES)
    elif arguments["out"] is not None:
        check_target(Path(out), SUFFIXES.get(arguments["command"], (".xlsx", ".csv")))
        if is_new and out.exists() and not arguments["force"]:
            raise InputError(f"{quoted(out)} exists already. Choose another name, or add --force to replace it.")
    progress = _ProgressLine()
    with contextlib.closing(Worker(sys.executable)) as worker:
        try:
            reply = worker.call(f"{__package__}.commands", arguments, progress=progress)
        finally:
            progress.clear()
    for line in reply["messages"]:
        print(line, file=sys.stderr)
    if reply["file"] and (kept := write_whole(out, base64.b64decode(reply["file"]))):
        print(kept, file=sys.stderr)
    if files := {name: base64.b64decode(content) for name, content in reply["files"].items()}:
        kept = write_folder(Path(out), files)
        print(f"Wrote {listed(files)} in {Path(out)}. {kept}".strip(), file=sys.stderr)
    if reply["text"]:
        print(reply["text"], flush=True)
    if reply["file"]:
        hint = (
            f' Next: refprice solve "{out}" --out result.xlsx'
            if arguments["command"] == "prices" or arguments.get("template") in ("blank", "plan", "example", "models")
            else ""
        )
        print(f"Wrote {out}.{hint}", file=sys.stderr)
    return int(reply["code"])


def _run(words: Sequence[str]) -> int:
    arguments = parse(words)
    if arguments["version"]:
        from importlib.metadata import version

        print(f"refprice-xl {version('refprice-xl')}")
        return 0
    if arguments["command"] == "addin":
        from ..hosts.installing import bundle, manage

        if arguments["action"] == "bundle":
            print(bundle(arguments["python"], arguments["constraint"], arguments["out"]))
            return 0
        if arguments["python"] or arguments["constraint"]:
            raise InputError("--python and --constraint go with bundle. Leave them out.")
        print(manage(arguments["action"], arguments["host"], arguments["profile"], arguments["out"]))
        return 0
    if arguments["command"] == "doctor":
        from ..hosts.doctor.examine import examine

        return examine(arguments["host"], arguments["profile"], arguments["full"], arguments["out"])
    return _compute(arguments)


def _cancel_on_signals() -> None:
    """As on Ctrl-C, so that what is half written is removed. Under nohup a hang-up stays ignored."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.default_int_handler)


def main(words: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    _cancel_on_signals()
    try:
        return _run(sys.argv[1:] if words is None else words)
    except KeyboardInterrupt:
        # After a hang-up there is no terminal to tell.
        with contextlib.suppress(OSError):
            print("Canceled. Nothing was changed.", file=sys.stderr)
    except BrokenPipeError:
        # The reader, such as `head`, has gone. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (RefpriceError, Failure, OSError) as error:
        print(error, file=sys.stderr)
        if isinstance(error, InputError) or (isinstance(error, Failure) and error.kind == "input"):
            return BAD_INPUT
    return OTHER_FAILURE
