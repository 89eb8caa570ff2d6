"""The local page of `relief review`. Its routes are internal."""
