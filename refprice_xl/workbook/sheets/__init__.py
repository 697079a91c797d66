"""A module a sheet. `workbook/build.py` puts them together."""
