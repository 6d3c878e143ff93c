"""Figures, dates and notes as people read them, for the pages and the report."""
