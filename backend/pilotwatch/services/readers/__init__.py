"""For whoever may view a site: its figures, charts and reports."""
