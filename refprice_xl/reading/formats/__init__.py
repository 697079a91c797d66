"""Each kind of file as grids of cells. `reading/sources.py` chooses between them."""
