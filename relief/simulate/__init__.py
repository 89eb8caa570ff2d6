"""Synthetic sensors with known true values. The look is plausible, not a model of the physics."""
