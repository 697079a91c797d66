"""Answers in words and plain tables: sentences, terminal text, CSV and formula grids."""
