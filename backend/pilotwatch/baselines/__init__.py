"""Baseline frames, and their comparison with the future."""
