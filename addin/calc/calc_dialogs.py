"""Calc's dialogs and status bar, for the buttons."""

from __future__ import annotations

from typing import Any

import uno
from com.sun.star.awt import Selection
from com.sun.star.awt.MessageBoxButtons import BUTTONS_OK, BUTTONS_YES_NO
from com.sun.star.awt.MessageBoxResults import YES
from com.sun.star.ui.dialogs.TemplateDescription import FILEOPEN_SIMPLE, FILESAVE_SIMPLE

from refprice_xl.hosts.portable.client import Failure

_CAPTION = "Reference pricing"


class CalcDialogs:
    cancelled = False

    def __init__(self, context: Any, document: Any = None) -> None:
        self.context = context
        self.desktop = self._service("com.sun.star.frame.Desktop")
        self.document = document or self.desktop.getCurrentComponent()
        if not hasattr(self.document, "getSheets"):
            raise Failure("Open a spreadsheet first.")
        self.frame = self.document.getCurrentController().getFrame()
        self.indicator: Any = None

    def _service(self, name: str) -> Any:
        return self.context.getServiceManager().createInstanceWithContext(name, self.context)

    def _box(self, kind: str, buttons: int, text: str) -> int:
        window, look = self.frame.getContainerWindow(), uno.Enum("com.sun.star.awt.MessageBoxType", kind)
        return int(window.getToolkit().createMessageBox(window, look, buttons, _CAPTION, text).execute())

    def tell(self, text: str) -> None:
        self._box("INFOBOX", BUTTONS_OK, text)

    def confirm(self, text: str) -> bool:
        return bool(self._box("QUERYBOX", BUTTONS_YES_NO, text) == YES)

    def ask(self, text: str, default: str) -> str:
        """Basic's InputBox cuts off a question of more than a few lines, so this is a dialog of our own."""
        height = 9 * sum(1 + len(line) // 80 for line in text.split("\n"))
        model = self._service("com.sun.star.awt.UnoControlDialogModel")
        model.Title, model.Width, model.Height = _CAPTION, 320, height + 54
        controls: tuple[tuple[str, tuple[int, int, int, int], dict[str, object]], ...] = (
            ("FixedText", (8, 8, 304, height), {"Label": text, "MultiLine": True, "NoLabel": True}),
            ("Edit", (8, height + 12, 304, 14), {"Text": default}),
            ("Button", (206, height + 33, 50, 15), {"Label": "OK", "PushButtonType": 1, "DefaultButton": True}),
            ("Button", (262, height + 33, 50, 15), {"Label": "Cancel", "PushButtonType": 2}),
        )
        for number, (kind, place, properties) in enumerate(controls):
            control = model.createInstance(f"com.sun.star.awt.UnoControl{kind}Model")
            control.PositionX, control.PositionY, control.Width, control.Height = place
            for name, value in properties.items():
                setattr(control, name, value)
            model.insertByName(str(number), control)
        dialog, window = self._service("com.sun.star.awt.UnoControlDialog"), self.frame.getContainerWindow()
        dialog.setModel(model)
        dialog.createPeer(window.getToolkit(), window)
        dialog.getControl("1").setSelection(Selection(0, len(default)))
        try:
            return str(dialog.getControl("1").getText()) if dialog.execute() else ""
        finally:
            dialog.dispose()

    def pick_file(self, title: str, save_as: str) -> str:
        picker = self._service("com.sun.star.ui.dialogs.FilePicker")
        uno.invoke(picker, "initialize", ((uno.Any("short", FILESAVE_SIMPLE if save_as else FILEOPEN_SIMPLE),),))
        picker.setTitle(title)
        if self.document.getURL():
            picker.setDisplayDirectory(self.document.getURL().rpartition("/")[0])
        picker.setDefaultName(save_as)
        try:
            return str(uno.fileUrlToSystemPath(picker.getSelectedFiles()[0])) if picker.execute() else ""
        finally:
            picker.dispose()

    def progress(self, text: str) -> bool:
        if not text:
            if self.indicator:
                self.indicator.end()
            self.indicator = None
            return False
        if not self.indicator:
            self.indicator = self.frame.createStatusIndicator()
            self.indicator.start("", 100)
        self.indicator.setText(f"{text} Choose Cancel in the menu to stop.")
        # Lets Calc draw, and lets a choice of Cancel through.
        self.frame.getContainerWindow().getToolkit().reschedule()
        return self.cancelled
