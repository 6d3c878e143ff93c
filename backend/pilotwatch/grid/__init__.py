"""One series' readings become regular steps, with what is doubtful about them."""
