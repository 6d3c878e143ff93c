"""The Ratings page's parts: a form made from a method's input schema, and its results."""
