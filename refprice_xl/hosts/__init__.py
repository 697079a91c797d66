"""The ways in from a spreadsheet or a terminal: formulas, buttons, the worker, Excel and Calc."""
