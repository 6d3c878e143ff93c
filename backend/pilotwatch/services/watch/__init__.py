"""Watching the plant: findings, and the e-mail that members ask for."""
