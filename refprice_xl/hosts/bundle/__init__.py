"""The zip that installs on Windows with no Python, no network and no administrator: making it, and what it runs."""
