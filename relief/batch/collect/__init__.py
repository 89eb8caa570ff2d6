"""Step 3: gathers the measured files into the evidence of each sensor, and into a study."""
