"""Distributions of life, S-N curves, and tests that demonstrate a life."""
