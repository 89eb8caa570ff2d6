"""Step 1: brings a picture to 8 bits and even lighting."""
