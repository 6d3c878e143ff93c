"""Readings become regular steps, and steps become the site's flows."""
