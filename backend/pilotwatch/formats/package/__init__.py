"""A site as one zip: a Frictionless Data Package (version 1), written and read back."""
