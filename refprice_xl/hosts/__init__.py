"""Spreadsheets: the formulas and buttons, the worker that runs them, Excel and Calc, installing and the doctor."""
