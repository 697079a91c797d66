"""LibreOffice Calc: building the extension, and putting it in a profile."""
