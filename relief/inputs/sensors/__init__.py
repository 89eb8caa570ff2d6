"""What users type about sensors: the study file, manifests and tables of readings."""
