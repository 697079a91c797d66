"""The buttons, as the worker runs them."""
