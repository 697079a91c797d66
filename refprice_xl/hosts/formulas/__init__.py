"""The formulas, as the worker runs them."""
