"""The local page of `relief review`."""
