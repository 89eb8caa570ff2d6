"""What users type, as typed records."""
