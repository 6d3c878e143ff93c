"""Pilotwatch beside its peers and release 0.1.0, in one run. See docs/performance.md."""
