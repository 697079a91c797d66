"""A year later: what the program saved, against what its design promised."""
