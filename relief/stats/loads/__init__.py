"""Load sequences, their counting, and the damage that they sum to."""
