"""Step 1: finds the files of a study, and the sensor and count of each."""
