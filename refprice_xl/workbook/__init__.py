"""The scenario workbook: where things go, how they look, and results as grids of cells."""
