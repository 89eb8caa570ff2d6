"""Strength and fatigue of composites."""
