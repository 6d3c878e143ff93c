"""For a site's leaders: its series, tokens and members."""
