"""Step 4: writes results, the cache and edits, and reads them back."""
