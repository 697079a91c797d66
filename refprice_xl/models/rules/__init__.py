"""The conditions that a network must meet."""
