"""Answers as sheets: where things go, how they look, and the templates."""
