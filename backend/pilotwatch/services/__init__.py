"""One function per use case, grouped by who is served. Each owns its transaction and its access check."""
