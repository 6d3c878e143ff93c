"""The site file: its schema, roles and units."""
