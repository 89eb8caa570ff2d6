"""Residual fatigue life from micrographs of deformation relief."""
