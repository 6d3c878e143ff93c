"""One folder to a page. Its page.py has a PAGE, which the shell lists."""
