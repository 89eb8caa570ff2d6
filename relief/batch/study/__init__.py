"""What people entered: the study file, the review edits and the log."""
