"""From readings to numbers: life used, residual life and their intervals."""
