"""Checks of a sensor's evidence."""
