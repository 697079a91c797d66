"""Files, DataFrames and ranges of cells to a provider table. One reader serves them all."""
