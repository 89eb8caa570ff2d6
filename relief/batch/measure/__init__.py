"""Step 2: measures what is new or changed, in parallel."""
