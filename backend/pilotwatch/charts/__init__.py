"""The numbers behind charts."""
