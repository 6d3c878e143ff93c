"""What the worker does unasked."""
