"""Witness sensors, which see K times the structure's stress. Their life is not the structure's."""
