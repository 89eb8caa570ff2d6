"""Finds the files of a study, has them measured, and writes the results."""
