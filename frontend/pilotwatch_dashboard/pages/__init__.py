"""One module to a page: its layout, and the callbacks that fill it."""
