"""A lab's own masks, and checks of a recipe on its own pictures."""
