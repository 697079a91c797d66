"""The terminal: its grammar and its commands."""

from .run import main

__all__ = ["main"]
