"""Judges a model by the specimens that have cracked under it."""
