"""Published calculations that know nothing of sites."""
