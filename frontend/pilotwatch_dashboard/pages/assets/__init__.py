"""A page for each asset."""
