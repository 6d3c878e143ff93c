"""What Pilotwatch is measured against, on the same readings."""
