"""One function per use case. Each owns its transaction and its access check."""
