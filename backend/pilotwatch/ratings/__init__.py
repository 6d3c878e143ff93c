"""Rating methods: calculations on test-bench or design figures, which need no site."""
