"""The service in a process of its own, offered to one LibreOffice over a UNO bridge. Link.bas says why."""

from __future__ import annotations

import os
import secrets
import signal
import threading
from pathlib import Path
from typing import Any

import uno
import unohelper
from calc_service import Service
from com.sun.star.bridge import XInstanceProvider
from com.sun.star.lang import XEventListener, XSingleComponentFactory

# Longer than Link.bas keeps trying.
_CONNECT_SECONDS = 30


class _Offer(unohelper.Base, XInstanceProvider, XSingleComponentFactory, XEventListener):  # type: ignore[misc]
    def __init__(self) -> None:
        self.service: Service | None = None
        self.closed = threading.Event()

    def getInstance(self, name: str) -> _Offer:
        return self

    def createInstanceWithContext(self, context: Any) -> Service:
        # Kept, as a bridge closes once neither end holds an object of the other.
        self.service = self.service or Service(context)
        return self.service

    def disposing(self, event: Any) -> None:
        self.closed.set()


def _accept(acceptor: Any, note: Path) -> Any:
    """The one connection, on a socket that only this user can open. The process ends if none comes."""
    address = f"pipe,name=refprice{secrets.token_hex(16)}"
    usual = os.umask(0o077)
    signal.alarm(_CONNECT_SECONDS)
    note.write_text(f"{address}\n")
    connection = acceptor.accept(address)
    acceptor.stopAccepting()
    signal.alarm(0)
    os.umask(usual)
    return connection


def serve(note: Path) -> None:
    """Serve until LibreOffice ends, however it does."""
    create, offer = uno.getComponentContext().ServiceManager.createInstance, _Offer()
    connection = _accept(create("com.sun.star.connection.Acceptor"), note)
    bridge = create("com.sun.star.bridge.BridgeFactory").createBridge("", "urp", connection, offer)
    bridge.addEventListener(offer)
    offer.closed.wait()
    # An orderly exit would wait for a solve that nobody wants. The workers end when their pipes close.
    os._exit(0)
