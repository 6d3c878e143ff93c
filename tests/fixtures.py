"""Fixtures for sites and their data."""
