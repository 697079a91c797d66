"""What a valid problem is: the settings and the provider table."""
