"""Fits a life model to a lab's own tests, and measures how far it can be trusted."""
