"""Step 2: finds what is not metal to be judged: holes, scale bars, scratches, dirt and old marks."""
