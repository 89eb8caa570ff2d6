"""What users type for the supporting statistics: lives, cracks, loads and tests of composites."""
