"""Repeats the steps as a folder changes, for `watch` and `review`."""
