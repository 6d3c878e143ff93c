"""How a load responds to a request or a price."""
