"""Step 4: turns a mask into numbers."""
