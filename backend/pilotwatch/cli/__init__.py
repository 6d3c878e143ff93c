"""The commands, and the embedded runtime."""
