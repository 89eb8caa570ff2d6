"""Interferogram stacks to frames."""
