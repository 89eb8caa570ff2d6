"""Step 3: tells relief from clear metal."""
