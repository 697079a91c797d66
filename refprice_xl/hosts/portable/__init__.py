"""What runs beside the spreadsheet.

The Calc extension carries a copy of this package and runs it in LibreOffice's own Python.
So it imports only the standard library and itself, and keeps to Python 3.8.
"""
