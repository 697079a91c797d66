"""The process that does the work. `hosts/guard.py` starts it, and `hosts/portable/client.py` talks to it."""
