"""For whoever sends readings."""
