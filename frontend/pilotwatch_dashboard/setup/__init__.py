"""The sections of a site's Set-up tab."""
